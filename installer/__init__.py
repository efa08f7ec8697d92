"""Setting up from a checkout, and building the installers."""
