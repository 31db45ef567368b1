"""The errors that opeflow raises on purpose."""


class OpeflowError(Exception):
    """Any failure with a known cause. The command line exits with status 1."""


class InputError(OpeflowError, ValueError):
    """A request that cannot be served as given. The command line exits with status 2."""


class ProgramError(OpeflowError):
    """An external program failed, or is missing."""


class CheckError(OpeflowError):
    """A consistency check failed, so the result is withheld."""
