"""Folders that stand at the top of a checkout and inside the package in a wheel."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rdt.errors import RefusedError


def shipped_folder(name: str) -> Path:
    """The folder `migrations`, `examples` or `docs`, wherever this installation keeps it."""
    package = Path(__file__).resolve().parent
    packaged = package / f"_{name}"
    return packaged if packaged.is_dir() else package.parent / name


@contextmanager
def needs_extra(job: str, extra: str) -> Iterator[None]:
    """Turn a failed import into a message with the command that installs it."""
    try:
        yield
    except ImportError:
        raise RefusedError(
            f'{job} needs the {extra} extra. In a checkout of rdt, run: pip install ".[{extra}]"'
        ) from None
