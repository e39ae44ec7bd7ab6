"""Folders that stand at the top of a checkout and inside the package in a wheel."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """The folder `migrations` or `examples`, wherever this installation keeps it."""
    package = Path(__file__).resolve().parent
    packaged = package / f"_{name}"
    return packaged if packaged.is_dir() else package.parent / name
