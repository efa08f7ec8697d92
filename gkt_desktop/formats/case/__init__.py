"""The case file, with its encryption, autosave and recovery. docs/case-file.md describes the format."""
