"""The functions that scripts rely on. docs/api.md describes them."""
