"""The real engines, spared the costs that each test would otherwise pay again."""

from functools import cache

import sqlalchemy

from rdt.db.formats import migrate as _migrate
from rdt.db.formats import table_names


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


@cache
def _schema():
    engine = sqlalchemy.create_engine("sqlite://")
    with engine.begin() as connection:
        _migrate(connection)
        made = connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid")
        statements = list(made.scalars())
        mark = connection.exec_driver_sql("SELECT * FROM alembic_version").scalar_one()
    engine.dispose()
    return [*statements, f"INSERT INTO alembic_version VALUES ('{mark}')"]


def migrate(connection):
    """A new SQLite file gets the tables, indexes and triggers that one run of the migrations made."""
    if connection.dialect.name == "sqlite" and not table_names(connection):
        for statement in _schema():
            connection.exec_driver_sql(statement)
    else:
        _migrate(connection)
