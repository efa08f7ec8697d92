"""The screening test, from finger sensors."""
