"""The errors that are shown to people as a message, as opposed to faults in Wabak."""


class InputError(ValueError):
    """Bad input or settings. The message names the place and the fix."""


class RunError(RuntimeError):
    """The input is sound but the work could not be done. The message says what to do."""
