"""One module per kind of recording. Each has `read(path, options, progress) -> Recording`."""
