"""Reading a system and its components' data from a TOML or JSON file."""

import difflib
import json
import os
import tomllib
from collections.abc import Mapping
from typing import Any, get_args

from rdt.domain import numbers, text, units
from rdt.domain.basis import EvidenceGroup
from rdt.domain.display import plural
from rdt.domain.lives.model import LifeModel
from rdt.domain.lives.registry import PASS_FAIL, WEIBULL
from rdt.domain.priors import parse_prior
from rdt.domain.readings import Stopped
from rdt.domain.systems.basis import Component, Source, SystemBasis
from rdt.domain.systems.layout import Layout, Use, with_duty
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.decoding import decode
from rdt.files.source import Source as Upload
from rdt.files.source import read_source

# The key that says which kind of data a component has, and the keys that may go with it.
_KINDS = {
    "trials": ("trials", "failures", "duty"),
    "beta": ("beta", "duty"),
    "gamma": ("gamma", "shape", "unit", "duty"),
    "time": ("time", "units", "failures", "failed_at", "shape", "stopped", "unit", "duty"),
}


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key!r} is given twice")
        found[key] = value
    return found


def _table(what: str, value: Any, keys: tuple[str, ...] | None = None) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise RefusedError(f"{what} must be a table of keys and values.")
    for key in value:
        if keys is not None and key not in keys:
            near = difflib.get_close_matches(str(key).casefold(), keys, n=1)
            raise RefusedError(f"{key!r} does not belong in {what}. Write {near[0] if near else ', '.join(keys)}.")
    return dict(value)


def _failures(given: Mapping[str, Any]) -> int:
    if "failures" not in given and "failed_at" not in given:
        raise RefusedError("Give its failures, even if they are 0.")
    return numbers.count("failures", given.get("failures", len(given.get("failed_at", ()))), 0)


def _life_test(key: str, given: Mapping[str, Any], clock: Clock, shape: float, warnings: list[str]) -> Source:
    failed_at, stopped = given.get("failed_at", []), given.get("stopped", "time")
    stopped = str(stopped).strip().casefold()
    if not isinstance(failed_at, list):
        raise RefusedError("failed_at must be a list of times, such as [410, 630].")
    failures, count = _failures(given), numbers.count("units", given.get("units", 1))
    if stopped not in get_args(Stopped) or (stopped == "failure" and not failures):
        raise RefusedError('stopped must be "time", or "failure" for a test that ended at one.')
    if "units" not in given and (shape != 1 or failed_at):
        raise RefusedError(
            "A total time serves only for shape 1, and has no failed_at. Give units, with each unit's time."
        )
    if len(failed_at) > min(failures, count) or (shape != 1 and failures > count):
        raise RefusedError("Its units, failures and failed_at do not agree. The units count the failed ones too.")
    if shape != 1 and (untimed := failures - len(failed_at)):
        warnings.append(f"{key}: with no failed_at, {plural(untimed, 'failure')} must be taken at its full time.")
    groups = [
        *(EvidenceGroup(time=clock.observed("failed_at", each), count=1, failed=True) for each in failed_at),
        EvidenceGroup(time=clock.observed("time", given["time"]), count=count - len(failed_at)),
        EvidenceGroup(time=None, count=failures - len(failed_at), failed=True, repaired=True),
    ]
    return Source(
        key=key,
        groups=tuple(each for each in groups if each.count),
        stopped="failure" if stopped == "failure" else "time",
    )


def _component(key: str, value: Any, unit: str | None, warnings: list[str]) -> Component:
    every_key = tuple(dict.fromkeys(name for names in _KINDS.values() for name in names))
    kind = next((each for each in _KINDS if each in _table("a component", value, every_key)), None)
    if kind is None and value:
        raise RefusedError("Give its time, trials, beta or gamma, or leave it empty for no data.")
    given = _table(f"a component with {kind}", value, _KINDS.get(kind or "", ()))
    is_life = kind in ("time", "gamma")
    clock = Clock(units.unit_name(str(given["unit"])) if "unit" in given else unit if is_life else None)
    shape = numbers.shape(given.get("shape", 1))
    model = LifeModel(model=WEIBULL.name, shape=shape) if is_life else LifeModel(model=PASS_FAIL.name)
    sources = []
    if kind == "time":
        sources.append(_life_test(key, given, clock, shape, warnings))
    elif kind == "trials":
        trials, failures = numbers.count("trials", given["trials"], 0), _failures(given)
        if failures > trials:
            raise RefusedError(f"{failures} failures are more than its {trials} trials.")
        groups = (
            EvidenceGroup(time=None, count=trials - failures),
            EvidenceGroup(time=None, count=failures, failed=True),
        )
        sources.append(Source(key=key, groups=groups))
    elif kind is not None:
        stated = parse_prior(clock, model, {f"prior_{kind}": given[kind] or "nothing"})
        sources.append(Source(key=key, stated=stated))
    duty = str(given["duty"]).strip() if "duty" in given else None
    if duty is not None:
        with_duty(Use(key), duty)
    return Component(key=key, clock=clock, life_model=model, sources=tuple(sources), duty=duty)


def load(path: str | os.PathLike[str] | Upload) -> Mapping[str, Any]:
    """The tables in a TOML or JSON file."""
    source = read_source(path)
    name, content = source.name, decode(source).text
    is_json = content.lstrip().startswith("{")
    try:
        document: Mapping[str, Any] = (
            json.loads(content, object_pairs_hook=_no_repeats)
            if is_json
            else tomllib.loads(content.replace("\r\n", "\n").replace("\r", "\n"))
        )
    except (ValueError, RecursionError) as error:
        raise RefusedError(f"{name} is not valid {'JSON' if is_json else 'TOML'}: {error}.") from None
    return document


def read_system(source: str | os.PathLike[str] | Mapping[str, Any]) -> tuple[SystemBasis, list[str]]:
    """The system in a file, or in a mapping of the same form, and any cautions."""
    document = _table(
        "the file", source if isinstance(source, Mapping) else load(source), ("structure", "mission", "components")
    )
    structure = document.get("structure")
    if not isinstance(structure, str):
        raise RefusedError('The file needs its structure as text, such as structure = "series(pump, valve)".')
    mission = document.get("mission", 1)
    unit = units.split(mission)[1]
    components, warnings = {}, list[str]()
    for key, value in _table("components", document.get("components", {})).items():
        try:
            if text.lookup(key) in components:
                raise RefusedError("Keys match in any letter case, so it is given twice.")
            components[text.lookup(key)] = _component(text.new_key("component", key), value, unit, warnings)
        except RefusedError as error:
            raise RefusedError(f"In the component {key!r}: {error}") from None

    def look_up(name: str) -> None:
        if text.lookup(name) not in components:
            near = difflib.get_close_matches(text.lookup(name), components, n=1)
            mend = f"Did you mean {components[near[0]].key}?" if near else "Add it under [components]."
            raise RefusedError(f"there is no component {name!r}. {mend}")

    used = Layout("", structure, look_up).components
    unused = components.keys() - set(used)
    warnings += [
        f"{each.key} is not in the structure, and was not used." for key, each in components.items() if key in unused
    ][:20]
    basis = SystemBasis(
        structure=structure,
        unit=unit,
        mission=Clock(unit).time("mission", mission),
        components=tuple(map(components.__getitem__, used)),
    )
    return basis, warnings
