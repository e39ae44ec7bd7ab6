"""The fields of each request, read off its service's own signature so that the two cannot drift apart."""

import inspect
import re
import typing
from collections.abc import Iterator
from typing import Annotated, Any, Generic, TypeVar

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, StrictStr, create_model

from rdt.domain.model import Answer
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


def arguments_of(operation: Operation) -> Iterator[tuple[str, str, bool]]:
    """The name and type of each of a service's arguments, and whether it must be given."""
    hints = typing.get_type_hints(operation.function)
    for name, parameter in inspect.signature(operation.function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            options = typing.get_type_hints(typing.get_args(hints[name])[0])
            yield from ((each, str(hint), False) for each, hint in options.items())
        else:
            yield name, str(hints[name]), parameter.default is parameter.empty


def _json_type(hint: str) -> Any:
    single, is_list = re.split(r"(?:collections\.abc\.)?(?:Sequence|Mapping)\[", hint)[0], "Sequence[" in hint
    one: Any = _Scalar if "float" in hint or re.search(r"\bint\b.*\bstr\b", hint) else StrictStr
    if "bool" in hint:
        return StrictBool
    if re.search(r"\bint\b", hint) and "str" not in hint:
        return Annotated[_Whole, Field(strict=True)]
    if "Mapping[" in hint:
        return dict[str, Any] if "Any" in hint else dict[str, one]
    many: Any = list[one | list[one]] if hint.count("Sequence[") > 1 else list[one]
    return one if not is_list else one | many if "str" in single else many


def _text_type(hint: str) -> Any:
    if "bool" in hint:
        return bool
    if re.search(r"\bint\b", hint) and "str" not in hint:
        return _Whole
    return list[str] if hint.startswith("collections.abc.Sequence[") else str


def is_listing(operation: Operation) -> bool:
    """Whether its answer is paged."""
    return "Listing[" in str(typing.get_type_hints(operation.function)["return"])


def request_model(operation: Operation) -> type[BaseModel]:
    """The body, the form or the query. What is in the path is not among its fields."""
    in_path, fields = set(re.findall(r"{(\w+)}", operation.path)), dict[str, Any]()
    is_json = operation.method != "GET" and not operation.upload
    for name, hint, is_required in arguments_of(operation):
        is_path = "PathLike" in hint and "Mapping" not in hint
        if name == operation.upload:
            fields[name] = UploadFile, ...
        elif not (name in _WITHHELD | in_path or is_path or (name == "serial" and "number" in in_path)):
            kind = _json_type(hint) if is_json else _text_type(hint)
            fields[name] = (kind, ...) if is_required else (kind | None, None)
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
    if operation.method == "GET" and operation.takes_db and operation.service not in ("audit_verify", "audit_replay"):
        fields["as_of"] = str | None, Field(None, description="Answer as at this day or moment.")
    name = f"{operation.service}_{'form' if operation.upload else 'request'}".title().replace("_", "")
    model: type[BaseModel] = create_model(name, __config__=ConfigDict(extra="forbid"), **fields)
    return model


def answer_type(operation: Operation) -> Any:
    """What it answers."""
    answer = typing.get_type_hints(operation.function)["return"]
    return Page[answer.__pydantic_generic_metadata__["args"]] if is_listing(operation) else answer  # type: ignore[name-defined]
