"""The files that reports, plots and the server write and read, with no database."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rdt.domain.systems.basis import SystemBasis
from rdt.errors import RefusedError
from rdt.files.archive import ATTACHED_AS
from rdt.files.export import Look, Sheet, as_xlsx, kind_of
from rdt.files.placing import write_file
from rdt.files.source import Source, read_source

__all__ = [
    "ATTACHED_AS",
    "Look",
    "Sheet",
    "Source",
    "as_xlsx",
    "kind_to_write",
    "read_source",
    "system_document",
    "system_in",
    "write_file",
]


def kind_to_write(path: str | os.PathLike[str], kinds: tuple[str, ...]) -> str:
    """The ending of a name, once it is known that such a file can be written there."""
    kind, target = kind_of(path, kinds), Path(path)
    try:
        if target.is_dir() or not target.parent.is_dir():
            cause = "it is a folder" if target.is_dir() else "its folder does not exist"
        elif "\0" in target.name or not os.access(target.parent, os.W_OK):
            cause = "that is not permitted"
        else:
            return kind
    except OSError as error:
        cause = str(error.strerror)
    raise RefusedError(f"{str(target)!r} cannot be written: {cause}. Give another name.")


def system_document(file: str | Source) -> Mapping[str, Any]:
    """What a system's TOML or JSON file holds."""
    from rdt.files.system import load

    return load(file)


def system_in(document: Mapping[str, Any]) -> SystemBasis:
    """The system that it describes."""
    from rdt.files.system import read_system

    return read_system(document)[0]
