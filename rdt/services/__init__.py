"""The public Python API: one function a use case, one transaction a call.

    from rdt import services

    with services.open_database("rdt.db", user="quality") as db:
        print(services.decide_verdict(db, "DV-1").outcome)

These arguments mean the same everywhere, and each function's docstring explains its others:

- `db` is an open database.
- `key` names the record, in any letter case, and `revision` an earlier revision of it.
- `product`, `requirement`, `campaign`, `verdict`, `analysis` and `record` name such a record. In a list they keep only
  what belongs to it.
- `file` is the path of a file to read or, where it is on record, its number such as "F-1".
- `reason` says why, and goes into the ledger.
- `dry_run` gives the same answer, and stores nothing.

The names in `__init__.pyi` are public, with the fields of the results; the modules behind them are not.
Each name is imported on first use, so that a calculation does not wait for SQLAlchemy.
"""

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    from rdt.services.storage.notices import with_notices

    globals()[name] = found = with_notices(_load(name))
    return found
