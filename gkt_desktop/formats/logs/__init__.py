"""The logs of stimulus programs, brought to the form of an events table."""
