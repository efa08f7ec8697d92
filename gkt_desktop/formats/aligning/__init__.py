"""Pairing the entries of two lists of the same stimuli, such as a log's rows and a recording's markers."""
