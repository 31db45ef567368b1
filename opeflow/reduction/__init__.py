"""Reduction to master integrals."""
