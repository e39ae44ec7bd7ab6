"""A structure with its subsystems written out, and each unit's duty."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from rdt.domain import numbers, text, units
from rdt.domain.systems import notation
from rdt.domain.systems.notation import DEEPEST, MOST_UNITS, Term
from rdt.errors import RefusedError
from rdt.stats.systems.structure import Network, Node, Standby, Unit, vote


@dataclass(frozen=True)
class Use:
    """One unit's place in a system. It runs `share` times its `duty`, which by default is the mission."""

    component: str
    share: float = 1.0
    duty: str | None = None
    has_spares: bool = False
    source: str = field(default="", compare=False)
    at: int = field(default=0, compare=False)

    def refusal(self, message: str) -> RefusedError:
        """An error that points at it."""
        return notation.refusal(self.source, self.at, message)


def with_duty(use: Use, duty: str) -> Use:
    """A bare number or a percentage is a share of the mission; one with a unit is the amount in each mission."""
    if units.split(duty)[1] is not None:
        return replace(use, duty=duty)
    share = numbers.in_range("duty", duty.removesuffix("%"), 1e-9, 1e9) / (100 if duty.endswith("%") else 1)
    return replace(use, share=use.share * share)


class Layout:
    """`look_up` takes a key as typed, and gives a subsystem's structure, or None for a component; it refuses others."""

    def __init__(self, key: str, structure: str, look_up: Callable[[str], str | None]) -> None:
        self._key, self._structure, self._look_up = key, structure, cache(look_up)
        self._parse = cache(notation.parse)
        self.subsystems: dict[str, str] = {}
        self.uses: list[Use] = []

        def note(use: Use) -> Unit:
            if len(self.uses) >= MOST_UNITS:
                raise use.refusal(f"a system may have {MOST_UNITS} units, its subsystems' included. Split it.")
            self.uses.append(use)
            return Unit(0)

        self.node(note)

    @property
    def components(self) -> list[str]:
        """Their keys in lookup form, in the order in which they first appear."""
        return list(dict.fromkeys(use.component for use in self.uses))

    def node(self, unit_of: Callable[[Use], Node]) -> Node:
        """The structure, with `unit_of` giving each unit its type and weight."""

        def build(term: Term, outer: Use, within: tuple[str, ...], depth: int) -> Node:
            here = replace(outer, component=term.name, at=term.at)
            if depth > DEEPEST:
                raise here.refusal(f"blocks may be nested {DEEPEST} deep, subsystems included. Simplify it.")
            if term.kind == "name":
                return named(term, here, within, depth)
            if term.kind == "duty":
                try:
                    inner = with_duty(here, term.name)
                except RefusedError as error:
                    raise here.refusal(str(error)) from None
                return build(term.parts[0], inner, within, depth + 1)
            if outer.has_spares or outer.duty:
                raise here.refusal("a standby's unit, or a duty with a unit of measure, must be one component.")
            if term.kind == "standby":
                unit = build(term.parts[0], replace(here, has_spares=True), within, depth + 1)
                assert isinstance(unit, Unit)
                return Standby(unit, term.count, tuple(build(part, here, within, depth + 1) for part in term.parts[1:]))
            parts = [build(part, here, within, depth + 1) for part in term.parts]
            return Network(term.paths, tuple(parts)) if term.kind == "paths" else vote(term.count, parts)

        def named(term: Term, use: Use, within: tuple[str, ...], depth: int) -> Node:
            name = notation.name_at(use.source, term)
            if term.name in map(text.lookup, within):
                raise use.refusal(f"a system cannot hold itself ({' -> '.join([*within, name])}). Break the cycle.")
            try:
                inner = self._look_up(name)
            except RefusedError as error:
                raise use.refusal(str(error)) from None
            if inner is None:
                return unit_of(use)
            self.subsystems[term.name] = inner
            return build(self._parse(inner), replace(use, source=inner), (*within, name), depth + 1)

        return build(self._parse(self._structure), Use("", source=self._structure), (self._key,), 0)


def stored_look_up(subsystems: Mapping[str, str]) -> Callable[[str], str | None]:
    """For a structure that was checked before."""
    return lambda name: subsystems.get(text.lookup(name))
