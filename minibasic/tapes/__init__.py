"""Cassettes as files: the .mzf format, data files, and the deck that finds them."""
