"""Gathers every source of markers, checks them against each other, and says which was used."""
