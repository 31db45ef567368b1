"""Text to sympy, without running any of it as code."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import sympy
from flint import fmpz

from opeflow.runtime.errors import InputError
from opeflow.symbolic.functions import Delta, H, Plus, S, Sg

MAX_LENGTH = 64_000_000
MAX_DEPTH = 60
MAX_EXPONENT = 10_000
MAX_POWER_BITS = 4_000_000
"""The size that the powers and explicit sums of one expression may add to its numbers."""

FUNCTIONS: Mapping[str, Callable[..., Any]] = {"S": S, "Sg": Sg, "H": H, "Plus": Plus, "Delta": Delta}
RULE_FUNCTIONS = (
    "De",
    "pe",
    "ee",
    "pp",
    "dot",
    "slash",
    "epsilon",
    "T",
    "delta",
    "f",
    "ff",
    "fff",
    "dA",
    "Sum0",
)

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<mark>\*\*|\S)|(?P<end>\Z))"
)


def parse(text: str, functions: Mapping[str, Callable[..., Any]] = FUNCTIONS) -> sympy.Expr:
    """Read numbers, symbols, + - * / ** ^, brackets and calls of the given functions.

    Every other name becomes a plain symbol, I and pi included.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"An expression may have {MAX_LENGTH:,} characters at most; split it.")
    parser = _Parser(text, functions)
    value = parser.sum(0)
    if parser.kind != "end":
        parser.fail("an operator is missing, or a bracket is not open")
    return value


def parse_rule(text: str) -> sympy.Expr:
    """Read a Feynman rule. Its tensors and sums stay unevaluated functions, and I is the imaginary unit."""
    tensors = {name: sympy.Function(name) for name in RULE_FUNCTIONS}
    # Delta is the light-like vector here, and an index may be called H or S.
    called = {name: function for name, function in FUNCTIONS.items() if re.search(rf"\b{name}\s*\(", text)}
    return parse(text, {**called, **tensors}).xreplace({sympy.Symbol("I"): sympy.I})


def _bits(value: sympy.Basic) -> int:
    return sum(max(abs(r.p), r.q).bit_length() - 1 for r in value.atoms(sympy.Rational))


class _Parser:
    """Recursive descent. Sums and products are built once from all their parts, in linear time."""

    def __init__(self, text: str, functions: Mapping[str, Callable[..., Any]]) -> None:
        self.text, self.functions, self.bits = text, functions, 0
        self.tokens = _TOKEN.finditer(text)
        self.token = ""
        self.advance()

    def advance(self) -> str:
        previous, match = self.token, next(self.tokens)
        self.kind = str(match.lastgroup)
        self.token, self.position = match[self.kind], match.start(self.kind)
        return previous

    def fail(self, cause: str) -> NoReturn:
        near = self.text[max(self.position - 20, 0) : self.position + 20]
        raise InputError(f"Correct the expression at character {self.position + 1}, near {near!r}: {cause}.")

    def spend(self, bits: int) -> None:
        self.bits += bits
        if self.bits > MAX_POWER_BITS:
            self.fail(f"its powers and sums evaluate to more than {MAX_POWER_BITS:,} bits")

    def sum(self, depth: int) -> sympy.Expr:
        terms = [self.product(depth)]
        while self.token in ("+", "-"):
            terms.append(self.product(depth))
        return sympy.Add(*terms)

    def product(self, depth: int) -> sympy.Expr:
        factors = self.signed(depth)
        while self.token in ("*", "/"):
            if self.advance() == "*":
                factors += self.signed(depth)
            else:
                factors += [self.inverse(factor) for factor in self.signed(depth)]
        return sympy.Mul(*factors)

    def inverse(self, value: sympy.Expr) -> sympy.Expr:
        if value.is_Number and value.is_zero:
            self.fail("it divides by zero")
        return sympy.Pow(value, -1)

    def signed(self, depth: int) -> list[sympy.Expr]:
        """The sign stays a factor of its own, because sympy would multiply it into a bracket."""
        if depth > MAX_DEPTH:
            self.fail(f"it is nested more than {MAX_DEPTH} deep")
        negative = False
        while self.token in ("+", "-"):
            negative ^= self.advance() == "-"
        value = self.atom(depth)
        if self.token in ("**", "^"):
            self.advance()
            value = self.power(value, sympy.Mul(*self.signed(depth + 1)))
        return [sympy.Integer(-1), value] if negative else [value]

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if any(abs(number) > MAX_EXPONENT for number in exponent.atoms(sympy.Number)):
            self.fail(f"an exponent may be {MAX_EXPONENT:,} at most")
        if exponent.is_Integer:
            self.spend(_bits(base) * abs(int(exponent)))
            return (self.inverse(base) if exponent < 0 else base) ** abs(exponent)
        if exponent.is_Number or any(not inner.exp.is_Integer for inner in base.atoms(sympy.Pow)):
            self.fail("an exponent must be an integer, or symbolic on a base with integer powers")
        return base**exponent

    def atom(self, depth: int) -> sympy.Expr:
        if self.kind == "number":
            return self.number()
        if self.token == "(":
            self.advance()
            value = self.sum(depth + 1)
            self.close(")")
            return value
        if self.kind != "name":
            self.fail("a number, a name or a bracket is missing")
        name = self.advance()
        if (self.token == "(") != (name in self.functions):
            self.fail(f"the functions are {', '.join(self.functions)}, and each needs its arguments")
        return self.call(name, depth + 1) if name in self.functions else sympy.Symbol(name)

    def number(self) -> sympy.Expr:
        if self.token.isdigit():
            # Python's own conversion is quadratic, and refuses more than 4300 digits.
            return sympy.Integer(int(fmpz(self.advance())))
        if len(self.token) > 1000 or len(self.token.lower().partition("e")[2].lstrip("+-0")) > 3:
            self.fail("a decimal number may have 1000 digits, and 3 in its exponent")
        return sympy.Float(self.advance())

    def close(self, bracket: str) -> None:
        if self.token != bracket:
            self.fail(f"{bracket} is missing")
        self.advance()

    def arguments(self, bracket: str, depth: int) -> sympy.Tuple:
        items: list[sympy.Basic] = []
        while self.advance() and (items or self.token != bracket):
            nested = self.token == "[" and bracket == ")"
            items.append(self.arguments("]", depth) if nested else self.sum(depth))
            if self.token != ",":
                break
        self.close(bracket)
        return sympy.Tuple(*items)

    def call(self, name: str, depth: int) -> sympy.Expr:
        arguments = self.arguments(")", depth)
        if name in ("S", "Sg") and arguments and arguments[-1].is_Integer:
            # These evaluate at once, in n steps on numbers of some n * weight bits.
            parts = list(sympy.preorder_traversal(arguments[:-1]))
            if not all(part.is_Rational or isinstance(part, sympy.Tuple) for part in parts):
                self.spend(10_000 * abs(int(arguments[-1])))
            size = sum(max(abs(part.p), part.q) for part in parts if part.is_Rational)
            self.spend(size * int(arguments[-1]) ** 2 // 10)
        if name != "Sg" and any(isinstance(a, sympy.Tuple) for a in arguments):
            self.fail(f"{name} takes no list")
        if name == "Sg" and arguments and isinstance(arguments[-1], sympy.Tuple):
            self.fail("the last argument of Sg is no list")
        try:
            return self.functions[name](*arguments)
        except TypeError:
            self.fail(f"{name} does not take {len(arguments)} arguments")
