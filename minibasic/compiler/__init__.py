"""Tokens -> Lark tree -> Python functions, one line at a time."""
