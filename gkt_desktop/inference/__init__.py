"""Shuffle tests and the verdict rule."""
