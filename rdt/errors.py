"""The errors that rdt raises. Each message names the cause and the mend."""


class RdtError(Exception):
    """Base of every error that rdt raises on purpose."""


class RefusedError(RdtError):
    """The request was refused and nothing was stored (exit 2)."""


class NotFoundError(RefusedError):
    """The request names a record that does not exist."""


class StorageError(RdtError):
    """The database could not be used (exit 1)."""
