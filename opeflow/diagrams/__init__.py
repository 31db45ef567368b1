"""Feynman diagrams and their generators."""
