"""What the researcher's panels ask for. Nothing here changes a verdict."""
