"""The errors that are the user's to mend."""


class InputError(ValueError):
    """Bad input or an unmet assumption. The message names the cause, then the fix."""


class OwnCodeError(InputError):
    """A user's function raised, or returned something that cannot be judged."""


class UndefinedError(InputError):
    """A user's bound has no value at these parameters."""


class UndeclaredError(KeyError):
    """Code has read a parameter that its theorem does not have."""

    def __str__(self) -> str:
        return str(self.args[0])


class TooSlowError(InputError):
    """One run would take too long for a search."""


class NoWorstCaseError(InputError):
    """A result is not of the kind whose worst case can be computed, whatever its settings."""

    def __init__(self, message: str, why: str = "") -> None:
        super().__init__(message)
        self.why = why  # The reason alone, in words that other results may share.
