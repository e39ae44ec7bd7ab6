"""What a verdict's wording must know of the results, found without going through a large campaign row by row."""

from collections.abc import Sequence
from dataclasses import replace

from rdt.domain.readings import Reading
from rdt.domain.result_columns import ResultColumns, failures_among
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v3 import caveats


def first_failure(readings: Sequence[Reading]) -> Reading:
    """The failure that is taken at the shortest time."""
    if not isinstance(readings, ResultColumns):
        return min(failures_among(readings), key=lambda each: each.good_until)
    from rdt.domain.result_arrays import arrays_of

    results = arrays_of(readings)
    places = results.is_failure.nonzero()[0]
    return readings[int(places[results.good_until()[places].argmin()])]


def leaves_a_time_in_doubt(test: Tested) -> bool:
    """Whether the harsh and the kind reading take any failure at different times."""
    if not isinstance(test.readings, ResultColumns):
        return bool(test.placed.in_doubt())
    from rdt.domain.rules.by_columns.placing import place

    return bool(place(test).in_doubt().any())


def unexplained_removals(test: Tested) -> list[Reading]:
    """The units that came off unfailed before their time, for no unrelated cause."""
    if isinstance(test.readings, ResultColumns):
        from rdt.domain.result_arrays import arrays_of
        from rdt.domain.rules.by_columns.placing import short_of_the_time

        may_be = short_of_the_time(test)
        if not test.campaign.closed:
            may_be &= arrays_of(test.readings).is_survivor
        test = replace(test, readings=list(test.readings.at(may_be.nonzero()[0].tolist())))
    return caveats.unexplained_removals(test)
