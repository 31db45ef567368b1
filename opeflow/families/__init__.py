"""Integral families, momentum routing and partial fractions."""
