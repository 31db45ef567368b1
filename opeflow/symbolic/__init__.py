"""Exact and modular expressions, harmonic sums, and fitting."""
