"""The parts that all panels are built from."""
