"""Where live samples come from. Each module offers one kind of `LiveSource`."""
