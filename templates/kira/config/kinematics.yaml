{# No variables. Delta has absorbed the factor x, and all is Euclidean. #}
kinematics:
  incoming_momenta: [p, Delta]
  outgoing_momenta: []
  momentum_conservation: []
  kinematic_invariants:
    - [x, 0]
  scalarproduct_rules:
    - [[p, p], 1]
    - [[p, Delta], x]
    - [[Delta, Delta], 0]
