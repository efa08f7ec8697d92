"""Text exports whose first lines are not those of a plain table. Each module has a `recognise`."""
