"""The Trials panel: each trial beside its recurrence plots, and the workbench around them."""
