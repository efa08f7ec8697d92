"""The case in the window: its panel, its commands and the report."""
