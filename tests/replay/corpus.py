"""The databases that released versions of rdt made; see make.py."""

import gzip
from functools import cache
from pathlib import Path

from rdt import services
from tests.helpers import write

HERE = Path(__file__).resolve().parent
RELEASED = sorted(int(path.name.split(".")[0].removeprefix("corpus_")) for path in HERE.glob("corpus_*.sqlite.gz"))


def unpacked(number, name="rdt.db"):
    """The corpus of one format as a file, just as it was made."""
    return write(name, gzip.decompress((HERE / f"corpus_{number}.sqlite.gz").read_bytes()))


def restored_at(number, location):
    """The corpus of one format, brought up to date and opened."""
    services.restore_database(unpacked(number, "old.db"), location)
    return services.open_database(location)


@cache
def _restored_once(number):
    restored_at(number, "once.db").close()
    return Path("once.db").read_bytes()


def restored(number):
    """The same as the file rdt.db, which is a copy of one restore."""
    return services.open_database(write("rdt.db", _restored_once(number)))
