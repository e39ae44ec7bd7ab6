"""The errors that rdt raises. Each message names the cause and the mend."""

from rdt.mends import Action, Option, parts_of


class RdtError(Exception):
    """Base of every error that rdt raises on purpose."""

    @property
    def options(self) -> list[Option]:
        """Those that would mend it."""
        return list(dict.fromkeys(part for part in parts_of(str(self)) if isinstance(part, Option)))

    @property
    def actions(self) -> list[Action]:
        """The commands that would mend it."""
        return [part for part in parts_of(str(self)) if isinstance(part, Action)]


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
