"""The fields of each request, read off its service's own signature so that the two cannot drift apart."""

import inspect
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Generic, TypeVar, get_args, get_type_hints

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, StrictStr, create_model

from rdt.domain.inputs.registry import INPUTS
from rdt.domain.model import Answer, Listing
from rdt.domain.options import repeats, ways_of
from rdt.web.operations import Operation

Item = TypeVar("Item")
PAGE, LARGEST_PAGE = 100, 1000

# These would name a file on the server, or are the server's to set.
_WITHHELD = {"db", "progress", "workers", "output", "user", "checkpoint", "public_key", "limit", "before", "after"}
_Whole = Annotated[int, Field(ge=0, le=2**53)]
_Scalar = StrictStr | StrictInt | StrictFloat


class Page(Answer, Generic[Item]):
    """Part of a list. Send `next` as the `cursor` to get the rest; it is null at the end."""

    items: list[Item]
    next: str | None


def arguments_of(operation: Operation) -> Iterator[tuple[str, Any, bool]]:
    """The name and type of each of a service's arguments, and whether it must be given."""
    hints = get_type_hints(operation.function)
    for name, parameter in inspect.signature(operation.function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from ((each, hint, False) for each, hint in get_type_hints(get_args(hints[name])[0]).items())
        else:
            yield name, hints[name], parameter.default is parameter.empty


def _json_type(hint: Any) -> Any:
    """Wherever a number is taken, so is its text."""
    ways = ways_of(hint)
    if bool in ways:
        return StrictBool
    if int in ways and str not in ways:
        return Annotated[_Whole, Field(strict=True)]
    if Mapping in ways:
        (value,) = ways[Mapping][1:]
        return dict[str, Any] if value is Any else dict[str, _json_type(value)]  # type: ignore[misc]
    many: Any = Sequence in ways and list[_json_type(*ways[Sequence])]  # type: ignore[misc]
    one: Any = _Scalar if _takes_numbers(hint) else StrictStr
    return one if not many else one | many if str in ways else many


def _takes_numbers(hint: Any) -> bool:
    return hint in (int, float) or any(map(_takes_numbers, get_args(hint)))


def _text_type(hint: Any) -> Any:
    ways = ways_of(hint)
    if bool in ways:
        return bool
    return _Whole if int in ways and str not in ways else list[str] if repeats(hint) else str


def is_listing(operation: Operation) -> bool:
    """Whether its answer is paged."""
    return isinstance(answer := get_type_hints(operation.function)["return"], type) and issubclass(answer, Listing)


@cache
def request_model(operation: Operation) -> type[BaseModel]:
    """The body, the form or the query. What is in the path is not among its fields."""
    in_path, fields = set(re.findall(r"{(\w+)}", operation.path)), dict[str, Any]()
    is_json = operation.method != "GET" and not operation.upload
    for name, hint, is_required in arguments_of(operation):
        # A path would name a file on the server. Where a mapping may stand in its place, JSON can carry that.
        is_path = os.PathLike in ways_of(hint) and not (is_json and Mapping in ways_of(hint))
        if name == operation.upload:
            fields[name] = UploadFile, ...
        elif not (name in _WITHHELD | in_path or is_path or (name == "serial" and "number" in in_path)):
            kind = _json_type(hint) if is_json else _text_type(hint)
            label = INPUTS[name].label if name in INPUTS else None
            fields[name] = (kind, Field(title=label)) if is_required else (kind | None, Field(None, title=label))
    if operation.upload == "checkpoint":
        fields["public_key"] = str | None, Field(None, pattern="^[0-9a-f]{64}$")
    if operation.revises == "result":
        fields["entry"] = (
            _Whole | None,
            Field(None, description="The result's `entry` as you saw it, to catch a conflict."),
        )
    elif operation.revises:
        fields["revision"] = (
            _Whole,
            Field(description="The revision that you saw. If there is a later one, it answers 409."),
        )
    if is_listing(operation):
        fields |= {"limit": (int, Field(PAGE, ge=1, le=LARGEST_PAGE)), "cursor": (_Whole | None, None)}
    if operation.method == "GET" and operation.takes_db and operation.as_of != "never":
        fields["as_of"] = str | None, Field(None, description="Answer as at this day or moment.")
    name = f"{operation.service}_{'form' if operation.upload else 'request'}".title().replace("_", "")
    model: type[BaseModel] = create_model(name, __config__=ConfigDict(extra="forbid"), **fields)
    return model


def answer_type(operation: Operation) -> Any:
    """What it answers."""
    answer = get_type_hints(operation.function)["return"]
    return Page[answer.__pydantic_generic_metadata__["args"]] if is_listing(operation) else answer  # type: ignore[name-defined]
