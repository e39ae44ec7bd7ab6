"""The errors that rdt raises. Each message names the cause and the mend."""


class RdtError(Exception):
    """Base of every error that rdt raises on purpose."""


class RefusedError(RdtError):
    """The request was refused and nothing was stored (exit 2)."""


class NotFoundError(RefusedError):
    """The request names a record that does not exist."""


class ConflictError(RefusedError):
    """The record is no longer as the caller saw it."""


class NotSignedInError(RefusedError):
    """The name, the password or the token is wrong."""


class ForbiddenError(RefusedError):
    """The caller is known, and may not do this."""


class BusyError(RefusedError):
    """The same request may succeed later."""


class StorageError(RdtError):
    """The database could not be used (exit 1)."""
