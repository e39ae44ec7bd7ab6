"""Failure modes: which failures a requirement counts. Stored verdicts replay through this code."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from rdt.domain import text
from rdt.domain.goal import Goal
from rdt.domain.options import several
from rdt.domain.readings import Reading
from rdt.errors import RefusedError

_NOT_KNOWN = re.compile(
    r"|n a|na|none|no|x|nff|ntf|fail|failed|failure|other|misc|open|see .*"
    r"|(.* )?(tb[acd]|unknown|unclear|pending|awaiting|to be|in progress|ongoing|cannot|could not|no (fault|trouble)"
    r"|undetermined|unidentified|unconfirmed|not (yet )?(known|found|analy[sz]ed)|under (analysis|investigation))( .*)?"
)
_SHORTEST_TO_MISTYPE, _ALIKE = 4, 0.8


def _words(mode: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", text.lookup(mode))


def is_known(mode: str | None) -> bool:
    """Whether it names a mode. A blank, `unknown` or `bearing?` does not."""
    return bool(mode and "?" not in mode and not _NOT_KNOWN.fullmatch(" ".join(_words(mode))))


def _is_the_word(one: str, other: str) -> bool:
    if min(len(one), len(other)) < _SHORTEST_TO_MISTYPE or one.isdigit():
        return one == other
    is_swapped = sorted(one) == sorted(other)
    return one[0] == other[0] and (is_swapped or SequenceMatcher(None, one, other).ratio() >= _ALIKE)


def _has_all(words: Sequence[str], wanted: Sequence[str]) -> bool:
    return all(any(_is_the_word(one, other) for other in words) for one in wanted)


def is_same(mode: str, other: str) -> bool:
    """In any letter case, and however its words are joined."""
    return "".join(_words(mode)) == "".join(_words(other))


@lru_cache(maxsize=4096)
def counts(mode: str | None, wanted: tuple[str, ...]) -> bool:
    """Whether a failure counts. To `bearing`, so do `Bearings`, `bearing wear` and `beraing`: a slip must hide none."""
    if not wanted or mode is None or not is_known(mode):
        return True
    own = _words(mode)
    return any(is_same(mode, each) or _has_all(own, _words(each)) or _has_all(_words(each), own) for each in wanted)


def parse_modes(given: Sequence[str]) -> tuple[str, ...]:
    """A requirement's, each once."""
    found = {text.lookup(name): name for each in several(given) if (name := text.optional("mode", each, 200))}
    if vague := next((each for each in found.values() if not _words(each)), None):
        raise RefusedError(f"mode {vague!r} names no failure mode. Give one such as bearing.")
    return tuple(found.values())


def as_counted(reading: Reading, goal: Goal) -> Reading:
    """A failure of another mode is a survivor at its last-good time, or else its time, and its mode explains that."""
    if reading.status != "failed" or counts(reading.mode, goal.modes):
        return reading
    is_untimed = reading.time is None and goal.life is None  # but a trial of a life that it may not have lasted is none
    return reading._replace(
        status="survived",
        time=None if is_untimed else reading.good_until,
        last_good=None,
        not_relevant=None,
        unrelated_removal=f"failed by another mode: {reading.mode}",
    )
