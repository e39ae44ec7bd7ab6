"""The real engines, spared two costs that each test would otherwise pay again."""

import sqlalchemy


class _Compiled(dict):
    """SQL as SQLAlchemy has compiled it, which it keeps by engine. Here all engines of one kind share it."""

    def get(self, key, default=None):
        return super().get((key[0].name, *key[1:]), default)

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


_COMPILED = _Compiled()


def create_engine(url, **options):
    """It compiles a statement once in a run and, since no test cuts the power, does not wait for the disk."""
    engine = sqlalchemy.create_engine(url, execution_options={"compiled_cache": _COMPILED}, **options)
    if engine.dialect.name == "sqlite":
        sqlalchemy.event.listen(engine, "connect", lambda driver, _: driver.execute("PRAGMA synchronous = OFF"))
    return engine
