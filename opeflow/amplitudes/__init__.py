"""From diagrams to scalar integrands, in FORM."""
