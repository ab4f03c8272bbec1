"""The `minibasic` command."""
