"""Renormalisation constants and anomalous dimensions from matrix elements."""
