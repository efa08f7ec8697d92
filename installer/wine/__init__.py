"""Runs, tests and builds the Windows version on Linux, under Wine. It needs nothing but Python to start."""
