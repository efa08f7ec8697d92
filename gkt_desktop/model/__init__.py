"""Frozen, typed data and the errors."""
