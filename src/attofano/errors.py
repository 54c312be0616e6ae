"""Failures that the user can mend, shown as one line with no traceback."""


class InputError(ValueError):
    """Bad input. The message is one line naming the file, the key and the cause."""


class AccuracyError(RuntimeError):
    """A calculation failed its own check. The message names the setting that helps."""


class ValidityWarning(UserWarning):
    """A method is used outside the range in which it was checked."""
