"""The two ways in which a question goes unanswered."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy; `path` is the dotted scenario key, if there is one."""

    def __init__(self, message: str, path: str = "") -> None:
        # Either may quote the input, and half a surrogate pair cannot be printed.
        message, path = (text.encode(errors="replace").decode() for text in (message, path))
        super().__init__(message, path)
        self.message = message
        self.path = path

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class SolverError(RuntimeError):
    """Good input, but no answer that the solver can stand behind."""


TOO_DETAILED = "The schedules and the mixing have too much detail together. Use fewer points or bands."


class BudgetError(SolverError):
    """The answer would take more work than one request may have."""
