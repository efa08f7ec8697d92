"""One method on a cohort, over a grid of settings."""
