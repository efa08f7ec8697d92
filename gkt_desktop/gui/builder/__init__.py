"""The test builder."""
