"""A program written against a release keeps working: nothing public goes, and nothing more must be given."""

import gzip
from functools import cache

import pytest

from tests.replay.corpus import HERE, RELEASED
from tests.replay.interface import interface

today = cache(interface)


def released(number):
    return set(gzip.decompress((HERE / f"interface_{number}.txt.gz").read_bytes()).decode().splitlines())


@pytest.mark.parametrize("number", RELEASED)
def test_no_name_flag_key_or_route_disappears(number):
    assert sorted(line for line in released(number) - today() if ": needs " not in line) == []


@pytest.mark.parametrize("number", RELEASED)
def test_nothing_that_was_released_needs_a_new_input(number):
    then = released(number)
    needs = [line for line in today() - then if ": needs " in line]
    assert sorted(line for line in needs if f"{line.partition(': ')[0]}: exists" in then) == []
