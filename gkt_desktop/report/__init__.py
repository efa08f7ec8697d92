"""A result as PDF and tables."""
