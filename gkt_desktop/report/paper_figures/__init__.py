"""The source papers' figures of single trials and signals."""
