"""The options of analyses, and of the study of a system's bounds."""

from dataclasses import replace

from rdt.domain.inputs.campaigns import CAMPAIGN
from rdt.domain.inputs.evidence import EVIDENCE
from rdt.domain.inputs.files import FILE, FILE_OF_VALUES, SHEET
from rdt.domain.inputs.input import Input, bundle
from rdt.domain.inputs.products import GOAL, LIFE_MODEL, REQUIREMENT
from rdt.domain.inputs.records import SINGLE

MODELS = ("weibull", "lognormal", "loglogistic", "normal", "exponential", "compare")
ESTIMATORS = ("ml", "rank-x", "rank-y")
PATHS = ("linear", "exponential", "power")

BOUND = bundle(
    GOAL["life"].worded("TIME", "The life at which to bound the reliability."),
    GOAL["reliability"].worded("P", "Give the confidence in this reliability, and the life for which it is shown."),
    SINGLE["confidence"].worded("P", "The confidence of the bound; 0.9 by default."),
    LIFE_MODEL["shape"],
    LIFE_MODEL["shape_range"].worded("LOW:HIGH", "A range of shapes, of which the worst is taken."),
    REQUIREMENT["method"].worded(
        "NAME", "sufficient (the total exposure, by default), order (one failure's time) or binomial."
    ),
    Input("rank", "Rank", "N", "The failure on which the order relation rests; the last by default."),
    EVIDENCE["stopped"].worded("time|failure", "What ended the test; by default a time, if any unit survived."),
)

_OF_ANY_FIT = bundle(
    replace(
        LIFE_MODEL["model"].worded(
            "NAME", "weibull (the default), lognormal, loglogistic, normal, exponential or compare."
        ),
        choices=MODELS,
        hint="Weibull, if blank",
    ),
    GOAL["life"].worded("TIME", "Give the reliability and the hazard rate at this life."),
    SINGLE["confidence"].worded("P", "The confidence of the bounds; 0.9 by default."),
    Input(
        "bounds",
        "Kind of bounds",
        "NAME",
        "conditional, likelihood, fisher or bayes; by default the best that the data allow.",
        hint="The best that the data allow, if blank",
        choices=("conditional", "likelihood", "fisher", "bayes"),
    ),
    Input(
        "b_lives",
        "B-lives",
        "PERCENT",
        "The life by which so many have failed. Repeat it; 1, 10 and 50 by default.",
        flag="--b-life",
        repeats=True,
    ),
)

FIT = bundle(
    *_OF_ANY_FIT.values(),
    LIFE_MODEL["shape"].worded("M", "Fix the Weibull shape."),
    Input(
        "estimator",
        "Estimator",
        "NAME",
        "ml (maximum likelihood, the default); or, to compare with other programs, rank-x (time on rank) or rank-y.",
        hint="Maximum likelihood, if blank",
        choices=ESTIMATORS,
    ),
    Input(
        "by",
        "Compare the groups in",
        "COLUMN",
        "Fit each group in this column, and compare them.",
        hint="Such as lot or build",
    ),
    Input(
        "modes",
        "Fit each failure mode in",
        "COLUMN",
        "Fit each failure mode in this column, and combine them.",
        hint="Such as mode",
    ),
    Input(
        "stresses",
        "Stresses",
        "COLUMN:RELATION",
        "Fit across this column's levels, by arrhenius, power or linear. Repeat it.",
        flag="--stress",
        repeats=True,
    ),
    Input(
        "use",
        "Their levels in use",
        "VALUE",
        "The level of each --stress in use, in their order.",
        hint="One on each line",
        repeats=True,
    ),
)

DEGRADATION = bundle(
    Input("limit", "Limit", "X", "The value at which a unit has failed.", hint="The value at which a unit has failed"),
    Input(
        "path", "Path", "NAME", "linear (the default), exponential or power.", hint="Linear, if blank", choices=PATHS
    ),
    *_OF_ANY_FIT.values(),
    *(FILE[name] for name in ("serial_column", "time_column", "time_unit")),
    FILE_OF_VALUES["value_column"],
    *SHEET.values(),
)

STORED_DATA = bundle(
    Input("campaigns", "Campaigns", "KEY", "Only this campaign. Repeat it.", flag="--campaign", repeats=True),
    Input("evidence", "Evidence", "KEY", "Only this evidence. Repeat it.", repeats=True),
    CAMPAIGN["build"].worded("TEXT", "Only the data of this build."),
    Input(
        "requirement", "Requirement", "KEY", "Take this requirement's data, model and modes, and not the product's own."
    ),
    Input("keep", "Keep this analysis on record", "", "Store it with its inputs, so that it can be replayed."),
)

STORED_READINGS = bundle(*(each for name, each in STORED_DATA.items() if name != "evidence"))

ANSWER_UNIT = bundle(
    LIFE_MODEL["unit"].worded("WORD", "The unit of the answer, and of times that have none."),
)

STUDY = bundle(
    Input(
        "true",
        "True reliabilities",
        "KEY=P",
        "A component's true reliability; its observed one by default. Repeat it.",
        repeats=True,
    ),
    Input(
        "methods",
        "Methods",
        "NAME",
        "A method to study. Repeat it; the quick ones that fit by default.",
        flag="--method",
        repeats=True,
    ),
    Input("runs", "Runs", "N", "How many times to simulate the tests; 1000 by default."),
    Input("seed", "Seed", "N", "The seed; 1 by default. It gives the same result on any number of cores."),
    Input("workers", "Processes", "N", "How many processes to use; all cores by default."),
    Input("stop_one_early", "Stop one early", "", "The component whose first failure comes last stops there."),
)
