"""The shortcuts for very many results give just what the plain way does."""

import hashlib
import json
import math
import random

import pytest

from rdt.domain.packed_texts import PACK, PackedTexts
from rdt.domain.readings import Reading
from rdt.domain.result_digest import SEALED_FIELDS
from rdt.domain.verdict_inputs import ResultsInput
from rdt.stats.demonstration import Demonstration
from rdt.stats.gamma import Gamma
from rdt.stats.lives import Weibull


@pytest.mark.parametrize("serial", ["A", "A], [B", "%s 5%", 'Kühl\n"'])
def test_the_digest_is_that_of_a_json_array_on_each_line(serial):
    readings = [Reading(0.1 * n, "survived", serial=serial if n == 6000 else None, number=n) for n in range(7000)]
    lines = "".join(json.dumps([getattr(each, name) for name in SEALED_FIELDS[3]]) + "\n" for each in readings)
    assert ResultsInput.of(readings, 1).sha256 == hashlib.sha256(lines.encode()).hexdigest()


@pytest.mark.parametrize(("shape", "longest"), [(0.3, 1e3), (1.5, 3e3), (100, 1e18)])
def test_the_exposure_of_many_units_is_the_sum_of_each_ones(shape, longest):
    pick, test = random.Random(1), Demonstration(Weibull(shape), 1000, 0.05, 0.9, Gamma(), af=7.3)
    times = [(0.0, 2), *((pick.uniform(0, longest), pick.randint(1, 3)) for _ in range(3000))]
    assert test.total_exposure(times) == math.fsum(count * test.exposure(time) for time, count in times)


@pytest.mark.parametrize("odd", ["plain", "", None, "a\0b", "Kühl"])
def test_packed_texts_read_as_the_list_does(odd):
    texts, packed = [odd if n == PACK + 1 else f"S{n}" for n in range(2 * PACK + 3)], PackedTexts()
    for start in range(0, len(texts), PACK):
        packed.extend(texts[start : start + PACK])
    assert list(packed) == texts
    for place in (0, PACK + 1, -1, slice(PACK, 2 * PACK), slice(2 * PACK, 3 * PACK), slice(5, PACK + 5, 7)):
        assert packed[place] == texts[place]
