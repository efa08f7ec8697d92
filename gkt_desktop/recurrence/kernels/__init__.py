"""The compiled twins of the plain definitions. ``calls`` is the only module to import from outside."""
