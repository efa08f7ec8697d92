"""The plots that the views are built from."""
