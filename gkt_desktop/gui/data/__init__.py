"""The Data panel, and the way by which recordings come into the window."""
