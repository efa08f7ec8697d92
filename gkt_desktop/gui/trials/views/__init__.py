"""The views of the Trials panel, one to a module. All share the session's selection, cursor and band."""
