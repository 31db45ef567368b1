"""Anomalous dimensions of twist-two operators in QCD, from Feynman diagrams."""
