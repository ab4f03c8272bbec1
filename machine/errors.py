"""The root of every error that is the user's to mend."""

from typing import Any


class UserError(Exception):
    """Bad input. The message names the cause, and front ends show it without a traceback."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Skip __init__, whose arguments vary, so that an error can leave a worker process."""
        return Exception.__new__, (type(self), *self.args), vars(self)
