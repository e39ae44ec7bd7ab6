"""The public Python API: one function a use case, one transaction a call.

    from rdt import services

    with services.open_database("rdt.db", user="quality") as db:
        print(services.decide_verdict(db, "DV-1").outcome)

The names in `__init__.pyi` are public, with the fields of the results; the modules behind them are not.
Each name is imported on first use, so that a calculation does not wait for SQLAlchemy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
