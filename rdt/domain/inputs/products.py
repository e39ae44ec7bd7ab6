"""The options of products and their requirements."""

from rdt.domain.inputs.input import Input, bundle
from rdt.domain.lives.registry import model_names

LIFE_MODEL = bundle(
    Input(
        "unit",
        "Unit of life",
        "WORD",
        "What life is measured in: hours, cycles, km or your own. Or that of a measured value, such as N.",
        hint="Such as hours, cycles or km",
    ),
    Input(
        "model",
        "Life model",
        "NAME",
        f"The life model: {', '.join(model_names())}. --shape implies weibull.",
        hint="Weibull, if you give a shape",
        choices=model_names(),
    ),
    Input(
        "shape", "Shape", "M", "The Weibull shape, taken as known, such as 1.5.", hint="The Weibull shape, such as 1.5"
    ),
    Input(
        "shape_range",
        "Range of shapes",
        "LOW:HIGH",
        "A range of shapes, for all of which a plan and an accept must hold.",
    ),
    Input(
        "spread",
        "Spread",
        "S",
        "The scale parameter of ln(life), or for normal the standard deviation of life.",
        hint="For a lognormal, normal or loglogistic life",
    ),
    Input(
        "rates",
        "Rates in use",
        "RATE",
        "A rate in use that converts another kind of unit, such as '120 cycles/hour'.",
        hint="One on each line, such as 120 cycles/hour",
        flag="--rate",
        repeats=True,
    ),
)

PRODUCT = bundle(
    Input(
        "structure",
        "Structure, for a system",
        "TEXT",
        "Makes it a system of other products: series(A, parallel(B, B)).",
        hint="Such as series(PUMP, parallel(VALVE, VALVE))",
        entry="area",
    ),
    Input("name", "Full name", "TEXT", "Its full name."),
)

PRODUCT_CHANGES = bundle(
    Input(
        "shape_from",
        "Take the range from a fit",
        "ANALYSIS",
        "A kept fit, whose interval becomes the shape range.",
        hint="Such as A-1",
    ),
    Input(
        "exclude_builds",
        "Leave out builds",
        "COMPONENT:BUILD",
        "Leave a superseded build's data out of a system.",
        flag="--exclude-build",
        repeats=True,
    ),
    Input(
        "include_builds",
        "Count builds again",
        "COMPONENT:BUILD",
        "Count it again.",
        flag="--include-build",
        repeats=True,
    ),
)

GOAL = bundle(
    Input(
        "life",
        "Design life",
        "TIME",
        "The design life, such as 1000, 1000h or 1.5 million.",
        hint="Such as 1000 or 1000h",
    ),
    Input(
        "reliability",
        "Reliability",
        "P",
        "The share that must survive the design life, or pass: 0.95, 95% or R95.",
        hint="Such as 95%",
    ),
    Input(
        "b_life",
        "Or a B-life",
        "PERCENT:LIFE",
        "In their place, a B-life: a B10 of 5000 is 10:5000.",
    ),
    Input("mtbf", "Or an MTBF", "TIME", "In their place, the mean time between failures."),
    Input("mttf", "Or a mean life", "TIME", "In their place, the mean life."),
    Input("scale", "Or a characteristic life", "TIME", "In their place, the characteristic life."),
    Input(
        "failure_rate",
        "Or a failure rate",
        "RATE",
        "In their place, a constant failure rate, such as '10 FIT' or '0.5%/1000h'.",
        hint="Such as 10 FIT or 0.5%/1000h",
    ),
    Input("lot_size", "Size of the lot", "N", "For pass/fail: claim it only of one lot of this size."),
    Input("lower", "Lower limit", "X", "For a measured value: the least that is allowed."),
    Input("upper", "Upper limit", "X", "And the most."),
    Input(
        "distribution",
        "Distribution of the values",
        "normal|lognormal",
        "That of the values; normal by default.",
        choices=("normal", "lognormal"),
    ),
)

LIMITS = bundle(
    *(GOAL[name] for name in ("lower", "upper", "distribution")),
    LIFE_MODEL["unit"].worded("WORD", "That of the values, such as N; the file's by default."),
)
REQUIREMENT = bundle(
    Input(
        "method",
        "Method",
        "NAME",
        "For a system, the method of its verdicts; auto by default.",
        hint="Leave it blank for the best that applies",
    ),
    Input("description", "Description", "TEXT", "Its wording, or where it comes from.", entry="area"),
    Input(
        "modes",
        "Failure modes that count",
        "NAME",
        "Count only failures of this mode, and those with none. Repeat it.",
        hint="One on each line; all, if blank",
        flag="--mode",
        repeats=True,
    ),
)
OWN_MODEL = bundle(*(each for each in LIFE_MODEL.values() if each.name != "rates"))
"""What a requirement can have in place of its product's."""
