"""The errors that reach users as one message, with no traceback."""


class NucmechError(Exception):
    """Something the user can put right; the message says how."""


class InputError(NucmechError, ValueError):
    """A file, setting or array cannot be used."""


class ConvergenceError(NucmechError, RuntimeError):
    """An iteration stopped short of its tolerance."""
