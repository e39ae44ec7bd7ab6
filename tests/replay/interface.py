"""The public interface as lines of text, one for each thing that a program can depend on.

A line is `what: detail`. One whose detail starts with `needs` is an input that must be given.
"""

import dataclasses
import inspect
from typing import get_args, get_type_hints, is_typeddict

import typer
from pydantic import BaseModel

from rdt import errors, reports, services
from rdt.cli.app import build
from rdt.web.api.routes import document
from rdt.web.app import create_app


def _arguments(name, function):
    yield f"{name}: exists"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            (options,) = get_args(get_type_hints(function)[each.name])
            yield from (f"{name}: takes {option}" for option in get_type_hints(options))
            continue
        yield f"{name}: takes {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}: takes {each.name} in place {place}"
        if each.default is each.empty:
            yield f"{name}: needs {each.name}"


def _python():
    named = {f"rdt.services.{name}": getattr(services, name) for name in services.__all__}
    named |= {f"rdt.reports.{name}": getattr(reports, name) for name in ("write_report", "write_plot")}
    for name, thing in named.items():
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
            continue
        yield f"{name}: exists"
        if is_typeddict(thing):
            fields = get_type_hints(thing)
        elif issubclass(thing, BaseModel):
            fields = thing.model_fields
        else:
            fields = [each.name for each in dataclasses.fields(thing) if not each.name.startswith("_")]
        yield from (f"{name}: has {field}" for field in fields)
    for name, error in inspect.getmembers(errors, inspect.isclass):
        yield from (f"rdt.errors.{name}: is a {base.__name__}" for base in error.__mro__[:-2])


def _commands(command, path):
    yield f"{path}: exists"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for place, each in enumerate(arguments):
        yield f"{path}: takes argument {place}"
        if each.required:
            yield f"{path}: needs argument {place}"
    for each in command.params:
        if each not in arguments:
            yield from (f"{path}: takes {flag}" for flag in each.opts + each.secondary_opts)
            if each.required:
                yield f"{path}: needs {each.opts[0]}"
    for name, sub in getattr(command, "commands", {}).items():
        yield from _commands(sub, f"{path} {name}")


def _keys(schema, schemas, path=""):
    """Each key of a JSON value, as a dotted path, and whether it is required. A list's items have the list's path."""
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    inner = [
        *schema.get("anyOf", ()),
        *schema.get("allOf", ()),
        schema.get("items"),
        schema.get("additionalProperties"),
    ]
    for each in inner:
        if isinstance(each, dict):
            yield from _keys(each, schemas, path)
    for name, each in schema.get("properties", {}).items():
        yield f"{path}{name}", name in schema.get("required", ())
        yield from _keys(each, schemas, f"{path}{name}.")


def _routes():
    """The routes answer with the same JSON as `--json` prints, so these are the commands' keys too."""
    described = document(create_app(None))
    schemas = described["components"]["schemas"]
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            name = f"{method.upper()} {path}"
            yield f"{name}: exists"
            inputs = [(each["name"], each.get("required")) for each in operation.get("parameters", ())]
            for body in operation.get("requestBody", {}).get("content", {}).values():
                inputs += _keys(body["schema"], schemas)
            yield from (f"{name}: takes {key}" for key, _ in inputs)
            yield from (f"{name}: needs {key}" for key, is_required in inputs if is_required)
            for status, response in operation["responses"].items():
                for body in response.get("content", {}).values() if status.startswith("2") else ():
                    yield from (
                        f"{name}: answers {status} with {key}" for key, _ in _keys(body.get("schema", {}), schemas)
                    )


def interface():
    """Every line, for the rdt that is installed."""
    return {*_python(), *_commands(typer.main.get_command(build()), "rdt"), *_routes()}
