"""The rules of O_A, O_B and O_C at even n, as printed in arXiv:2302.00022."""

from functools import cache

from opeflow.theory.notation import read
from opeflow.theory.rule import Rule, add_permutations
from opeflow.theory.spin_powers import sum_over_spins

MAX_LEGS = 4

_ENDS = {"A": ("g", "g"), "B": ("q", "qbar"), "C": ("c", "cbar")}
_FORMULAS = {
    ("A", 2): """
        (delta(1,2))*(-d1*(pe(1,1)*De(2) + De(1)*pe(1,2)) + 2*De(1)*De(2)*pp(1,1))*d1**(n - 2)/2
    """,
    ("A", 3): """
        ((-I)/4)*gs*f(1,2,3)*(-4*De(3)*ee(1,2)*d1*((d1+d2))**(n - 2) -
        3*De(1)*De(3)*pe(2,2)*Sum0(((-d2)**j1*d1**(-j1 + n - 2)),j1,(n - 2)) + 2*De(1)*De(2)*(4*pe(2,3) +
        pe(3,3))*d1**(n - 2) - De(1)*De(2)*De(3)*(pp(1,1) - pp(1,2) + pp(2,2))*Sum0(((-d2)**j1*d1**(-j1 + n
        - 3)),j1,(n - 3)))
    """,
    ("A", 4): """
        (1/48)*gs**2*(3*De(1)*De(2)*ee(3,4)*(8*(2*ff(1,3,2,4) - ff(1,2,3,4))*d1**(n - 2) - ff(1,2,3,4)*(d1 +
        d2 + 2*d3)*Sum0(((6*((-d1-d2))**j1 + d2**j1)*(-d1)**(-j1 + n - 3)),j1,(n - 3))) +
        De(1)*De(2)*De(3)*De(4)*((pp(1,1) + pp(2,2) + pp(3,3) + pp(4,4))*ff(1,3,2,4) + (13*pp(1,1) -
        5*pp(2,2) + 13*pp(3,3) - 5*pp(4,4))*ff(1,2,3,4))*Sum0(Sum0(((-d3)**j2*((d1+d2))**(j1 - j2)*d1**(-j1
        + n - 4)),j2,j1),j1,(n - 4)) - De(2)*De(4)*(ff(1,3,2,4) + 13*ff(1,2,3,4))*(De(1)*pe(3,3) -
        De(3)*pe(1,1))*Sum0(Sum0((((-d1-d2))**(j1 - j2)*d3**j2*(-d1)**(-j1 + n - 3)),j2,j1),j1,(n - 3)) +
        3*De(1)*De(2)*De(4)*(4*pe(1,3) + pe(3,3))*ff(1,3,2,4)*Sum0(((4*((d1+d3))**j1 + d4**j1)*(-d2)**(-j1 +
        n - 3) + 2*d4**j1*((-d1-d3))**(-j1 + n - 3)),j1,(n - 3)) +
        ((12*dA(1,2,3,4))/ca)*(-De(2)*De(3)*De(4)*pe(1,1)*Sum0(Sum0(((-d2)**(j1 - j2)*((d1+d4))**j2*d1**(-j1
        + n - 3)),j2,j1),j1,(n - 3)) + De(1)*De(2)*De(3)*De(4)*(pp(1,1) + pp(3,3))*Sum0(Sum0(((-d2)**(j1 -
        j2)*((-d2-d3))**j2*d1**(-j1 + n - 4)),j2,j1),j1,(n - 4))))
    """,
    ("B", 3): """
        -gs*De(3)*T(3)*Dslash*((d1+d2))**(n - 2)
    """,
    ("B", 4): """
        -(1/4)*gs**2*De(3)*De(4)*(T(3,4) - T(4,3))*Dslash*Sum0((3*((d1+d2))**(-j1 + n - 3)*((-d3)**j1 -
        (-d4)**j1) - (-d4)**j1*d3**(-j1 + n - 3)),j1,(n - 3))
    """,
    ("C", 2): """
        delta(1,2)*d1**n
    """,
    ("C", 3): """
        ((-I)/4)*De(3)*gs*f(1,2,3)*(3*d1*d2*Sum0(((-d2)**j1*d1**(-j1 + n - 3)),j1,(n - 3)) + (d1 -
        d2)*((d1+d2))**(n - 2) - d1**(n - 1) + d2**(n - 1))
    """,
    ("C", 4): """
        (1/24)*gs**2*De(3)*De(4)*(ff(1,3,2,4)*(6*(-d4)**(n - 2) + 6*d3**(n - 2) + 6*((d1+d3))**(n - 2) +
        6*((d2+d3))**(n - 2) - Sum0((((-d3)**j1 + (-d4)**j1)*(3*d1**(n - j1 - 2) + 3*d2**(n - j1 - 2) +
        ((d1+d2))**(n - j1 - 2)) + 9*(d1**(n - j1 - 2) + (-d2)**(n - j1 - 2))*(((-d2-d3))**j1 +
        ((d1+d3))**j1)),j1,(n - 2)) + 13*Sum0(Sum0(((-d2)**(j1 - j2)*d1**(n - j1 - 2)*(((-d2-d3))**j2 +
        ((d1+d3))**j2)),j2,j1),j1,(n - 2))) + ff(1,2,3,4)*(-6*d3**(n - 2) - 6*((d2+d3))**(n - 2) +
        Sum0((3*(-d4)**j1*d1**(n - j1 - 2) + 3*(-d3)**j1*d2**(n - j1 - 2) + (5*(-d3)**j1 -
        4*(-d4)**j1)*((d1+d2))**(n - j1 - 2) + 9*(d1**(n - j1 - 2) + (-d2)**(n - j1 -
        2))*((-d2-d3))**j1),j1,(n - 2)) - 3*d2*Sum0((3*((-d3)**j1 - (-d4)**j1)*((d1+d2))**(n - j1 - 3) -
        (-d4)**j1*d3**(n - j1 - 3)),j1,(n - 3)) + Sum0(Sum0(((-d2)**(j1 - j2)*d1**(n - j1 -
        2)*(((d1+d3))**j2 - 14*((d1+d4))**j2)),j2,j1),j1,(n - 2))) + ((6*dA(1,2,3,4))/ca)*(-Sum0((((-d3)**j1
        + (-d4)**j1)*((d1+d2))**(-j1 + n - 2)),j1,(n - 2)) + Sum0(Sum0(((-d2)**(j1 - j2)*d1**(-j1 + n -
        2)*(((d1+d4))**j2 + ((d1+d3))**j2)),j2,j1),j1,(n - 2))))
    """,
}


@cache
def gauge_variant_rules(letter: str) -> tuple[Rule, ...]:
    """The rules of O_A, O_B or O_C. Those of O_A are sums over all permutations of the legs."""
    rules = [
        sum_over_spins((*_ENDS[letter], *"g" * (legs - 2)), read(formula), (0,))
        for (name, legs), formula in _FORMULAS.items()
        if name == letter
    ]
    return tuple(add_permutations(rule, (0,)) if letter == "A" else rule for rule in rules)
