"""Signal sources, stimulus order and the recorder."""
