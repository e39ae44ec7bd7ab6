"""Saved layouts: how a lab's file, or a team's sheet of requirements, was read, for the next one like it."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from rdt.db import files
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.layout import Layout
from rdt.errors import NotFoundError, RefusedError


def saved_layout(connection: Connection, name: str | None, *, of_requirements: bool = False) -> Layout | None:
    """The one with this name, if a name is given."""
    if name is None:
        return None
    saved = files.saved_layouts(connection)
    if (row := saved.get(text.lookup(name))) is None:
        known = f"There are {listed([each['layout_name'] for each in saved.values()])}" if saved else "None is saved"
        raise NotFoundError(f"There is no layout {name!r}. {known}: an import with --save-layout saves one.")
    layout = Layout.model_validate(json.loads(row["reading"])["layout"])
    if layout.is_of_requirements != of_requirements:
        kind = "requirements" if layout.is_of_requirements else "results"
        raise RefusedError(f"The layout {name!r} is for a sheet of {kind}. Give another --layout.")
    return layout


def with_saved_answers(connection: Connection, name: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options for a sheet of requirements, over those of any saved layout."""
    saved = saved_layout(connection, name, of_requirements=True)
    return {**(saved.answers if saved else {}), **{key: value for key, value in options.items() if value is not None}}


def layout_name(given: str | None) -> str | None:
    """The name under which to save one."""
    return None if given is None else text.required("save-layout", " ".join(given.split()), 64)
