"""Putting a file in place whole, with the permissions that it should have."""

import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rdt.errors import RefusedError

OWNER_ONLY = 0o600


def _take_permissions(draft: Path, model: Path) -> None:
    """Only a file's owner can choose its group, and only root its owner, so those are tried."""
    found = model.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, found.st_gid), (found.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
        with suppress(OSError):  # a share may have no such permissions
            draft.chmod(stat.S_IMODE(found.st_mode) | stat.S_IWUSR)


def _flush_folder(folder: Path) -> None:
    """Until then a power cut can undo a rename. Windows has no such call, and some file systems refuse it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def placed(
    path: str | os.PathLike[str], *, replace: bool, mode: int = 0o666, like: Path | None = None
) -> Iterator[Path]:
    """An empty file to write to, which takes the place of `path` only once it is complete and on disk.

    It gets the permissions of the file that it replaces, else those of the file `like`, else the `mode`. It is made
    beside its target, because on Windows a file keeps the permissions of the folder in which it was made.
    """
    target = Path(path)
    draft = target.parent / f".rdt-{secrets.token_hex(6)}.draft"
    try:
        if not replace and target.exists():
            raise RefusedError(f"{target} exists already, and is left as it is. Give another name.")
        os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
        if model := target if target.is_file() else like:
            _take_permissions(draft, model)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
        _flush_folder(target.parent)
    except (OSError, ValueError) as error:
        if isinstance(error, ValueError) and "\0" not in str(target):
            raise
        cause = getattr(error, "strerror", None) or error
        raise RefusedError(
            f"{str(target)!r} cannot be written: {cause}. Check its folder and the free space, and "
            "close it if it is open."
        ) from None
    finally:
        for leftover in (draft, Path(f"{draft}-journal")):
            with suppress(OSError, ValueError):
                leftover.unlink()


def write_file(path: str | os.PathLike[str], content: bytes, *, replace: bool) -> None:
    """Write all of it, or nothing."""
    with placed(path, replace=replace) as draft:
        draft.write_bytes(content)
