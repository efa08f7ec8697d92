"""Filling, analysing, verifying and exporting a case."""
