"""A `Figure` as a picture for the screen or a journal, and as a table of its data."""
