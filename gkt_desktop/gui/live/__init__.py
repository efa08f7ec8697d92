"""Giving a test: the source, the signal check and the examiner's view."""
