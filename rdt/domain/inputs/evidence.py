"""The options of prior evidence."""

from typing import get_args

from rdt.domain.inputs.campaigns import CAMPAIGN
from rdt.domain.inputs.input import Input, bundle
from rdt.domain.inputs.plans import DESIGN
from rdt.domain.readings import Stopped

EVIDENCE = bundle(
    DESIGN["units"].worded("N", "All of its units, the failed ones too."),
    DESIGN["time"].worded("TIME", "The time that the units not named by --failed-at reached."),
    Input(
        "failed_at",
        "Times of failures",
        "TIME",
        "The time of a failure. Repeat it for each.",
        hint="One on each line",
        repeats=True,
    ),
    DESIGN["failures"].worded("N", "Failures in all; those without --failed-at count at --time."),
    Input("file", "File", "FILE", "A file of its results, in place of --units and --time.", entry="file"),
    Input(
        "weight",
        "Weight",
        "W",
        "The share of it that counts: above 0, up to 1 (the default).",
        hint="The share that counts, up to 1",
    ),
    Input(
        "stopped",
        "Stopped at a",
        "time|failure",
        "What ended that test; time, if any unit survived.",
        choices=get_args(Stopped),
    ),
    CAMPAIGN["build"],
    CAMPAIGN["stress_levels"],
    Input(
        "requirements",
        "Requirements that it speaks to",
        "KEY",
        "A requirement that it speaks to. Repeat it. With none, it serves those on the product's own model.",
        hint="One on each line; if blank, those on the product's own model",
        flag="--requirement",
        repeats=True,
    ),
)

EVIDENCE_FROM = bundle(
    Input(
        "from_campaign",
        "Or a finished campaign",
        "KEY",
        "A finished campaign, whose results it takes.",
        keys_of="list_campaigns",
    ),
    Input(
        "from_components",
        "Or its components' data",
        "REQUIREMENT",
        "For a test of a whole system: what its components show of this requirement.",
    ),
)

PRIOR = bundle(
    Input(
        "prior_gamma",
        "Or a gamma prior",
        "ALPHA:BETA",
        "A gamma prior for a life; BETA is in time to the power of the shape.",
    ),
    Input(
        "prior_scales",
        "Or two chances for the characteristic life",
        "LIFE:CHANCE",
        "Twice: the chance that the characteristic life is at least LIFE.",
        flag="--prior-scale",
        repeats=True,
    ),
    Input(
        "prior_quantiles",
        "Or two chances for the reliability",
        "P:CHANCE",
        "Twice: the chance that the reliability is at least P.",
        flag="--prior-quantile",
        repeats=True,
    ),
    Input("prior_life", "The life for those chances", "TIME", "The life at which --prior-quantile applies."),
    Input(
        "prior_beta",
        "Or a beta prior",
        "A:B",
        "A beta prior for pass/fail.",
    ),
    Input(
        "prior_expert",
        "Or an expert's reliabilities",
        "LOW:LIKELY:HIGH",
        "An expert's three reliabilities, for pass/fail.",
    ),
    Input(
        "prior_subsystems",
        "Or tests of subsystems",
        "TRIALS:FAILURES",
        "A pass/fail test of a subsystem in series. Repeat it.",
        flag="--prior-subsystem",
        repeats=True,
    ),
)

PRIOR_TESTS = bundle(
    Input(
        "prior_tests",
        "Earlier tests with no failure",
        "UNITS:TIME",
        "An earlier test with no failure; for pass/fail, its passes. Repeat it.",
        flag="--prior-test",
        repeats=True,
    ),
)
