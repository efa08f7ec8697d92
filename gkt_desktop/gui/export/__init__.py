"""Exports from the window: pictures of plots, features, epochs and scripts."""
