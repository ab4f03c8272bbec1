"""The p-adic library from Python: building it, reading its contracts and calling it."""
