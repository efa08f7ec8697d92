"""The Screening panel."""
