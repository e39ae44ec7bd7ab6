"""The database's errors, put into words."""

from sqlalchemy.exc import DBAPIError

from rdt.errors import StorageError

HELD = "Another program has held it for a minute. Try again when that has finished."
_TO_CREATE = (
    "From PostgreSQL 15 on, only the database's owner may create tables there. Have its administrator run "
    "GRANT CREATE ON SCHEMA public TO your_role, or make your role the owner."
)
_MENDS = {
    "not a database": "It is not an rdt database, or it is damaged. Name another file with --db, or restore a backup.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "locked": HELD,
    "lock timeout": HELD,
    "readonly": "Get permission to write to the file and its folder.",
    "read-only": "Use a server and a role that may write.",
    "permission denied for schema": _TO_CREATE,
    "no schema has been selected": _TO_CREATE,
    "permission denied": "Use a role that may read and write rdt's tables.",
    "no equivalent in encoding": "Move the records to a UTF8 database, with `rdt db copy`.",
    "too many SQL variables": "Use a Python whose SQLite is version 3.32 or later.",
    "is full": "Free some space and try again.",
    "No space": "Free some space and try again.",
    "disk I/O": "Check that its disk has space and is connected, and try again.",
    "decode": "The file is damaged. Restore it from a backup.",
    "unable to open": "Check that its folder exists and that you may use it.",
    "no such": "Its tables were altered. Run `rdt audit verify`.",
    "connection": "Check that the server runs, that the database exists on it, and the user and password.",
}
NOT_STORED = "Nothing was stored."
IN_DOUBT = "The change may have been stored: see `rdt audit log`."


def may_have_committed(error: DBAPIError) -> bool:
    """Whether a commit that failed in this way could have taken effect: the reply was lost, or the disk went away."""
    is_after_the_journal = getattr(error.orig, "sqlite_errorname", "") in (
        "SQLITE_IOERR_DIR_FSYNC",
        "SQLITE_IOERR_DELETE",
        "SQLITE_IOERR_UNLOCK",
        "SQLITE_IOERR_RDLOCK",
    )
    return error.connection_invalidated or is_after_the_journal


def in_words(error: DBAPIError, shown: str, outcome: str) -> StorageError:
    """The cause, what became of the change, and the mend."""
    cause = (str(error.orig).strip().splitlines() or ["no reason given"])[0].rstrip(".")
    mend = next((mend for sign, mend in _MENDS.items() if sign in cause), "")
    return StorageError(" ".join(filter(None, (f"The database {shown} could not be used: {cause}.", outcome, mend))))
