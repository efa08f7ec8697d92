"""The papers' own tables and figures, from whatever an evaluation holds of their methods."""
