"""The Z80: one instruction table, and the interpreter and translator that come from it."""
