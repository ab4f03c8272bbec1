"""The root of every error that is the user's to mend."""


class UserError(Exception):
    """Bad input. The message names the cause, and front ends show it without a traceback."""
