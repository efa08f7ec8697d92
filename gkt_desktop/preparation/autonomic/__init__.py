"""The finger sensors: skin conductance and pulse."""
