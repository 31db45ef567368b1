"""The symbols in results. They carry no assumptions, so a user's own `Symbol("n")` is the same symbol."""

import sympy

n, eps, xi, z, z1, x = sympy.symbols("n eps xi z z1 x")
ca, cf, nf, tf, dabc2_nc, dabc2_na = sympy.symbols("ca cf nf tf dabc2_nc dabc2_na")
zeta2, zeta3, zeta4, zeta5 = sympy.symbols("zeta2:6")


def zeta(*indices: int) -> sympy.Symbol:
    """The symbol of a zeta value: `zeta(3)` is zeta3, and `zeta(5, 3)` is zeta5_3."""
    return sympy.Symbol("zeta" + "_".join(map(str, indices)))
