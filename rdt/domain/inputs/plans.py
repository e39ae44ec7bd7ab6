"""The options that design a plan."""

from rdt.domain import numbers
from rdt.domain.acceleration import form_of
from rdt.domain.inputs.details import DETAIL
from rdt.domain.inputs.input import COUNT, COUNT_OR_ZERO, PROBABILITY, TIME, YES_OR_NO, Input, bundle, plain

_COST = plain(numbers.in_range, 0, 1e15)

ACCELERATION = bundle(
    Input(
        "af",
        "Acceleration factor",
        "F",
        "The test's acceleration factor; 1 by default.",
        parser=lambda _, __, value: numbers.acceleration_factor(value),
    ),
    Input(
        "arrhenius",
        "Or by Arrhenius",
        form_of("arrhenius"),
        "Or from temperature, such as 0.7:55C:125C.",
    ),
    Input(
        "inverse_power",
        "By an inverse power",
        form_of("inverse_power"),
        "Or from a stress, such as 3:12:24.",
    ),
    Input(
        "coffin_manson",
        "By Coffin-Manson",
        form_of("coffin_manson"),
        "Or from a temperature swing, such as 2:40:120.",
    ),
    Input(
        "peck",
        "By Peck",
        form_of("peck"),
        "Or from temperature and humidity, such as 0.7:3:30C:85C:60:85.",
    ),
)

PROFILE = Input(
    "profile",
    "Mission profile",
    "FILE",
    "A table of the use: time, with temperature, humidity, swing or stress. See --arrhenius 0.7:profile:125C.",
    entry="file",
)
AT = bundle(
    Input(
        "at",
        "True levels",
        "LEVEL",
        "Give the chance of passing, and when failures come, at this true level in the requirement's terms.",
        repeats=True,
    ),
)

DESIGN = bundle(
    Input("units", "Units", "N", "The units on test; the plan gives their time.", parser=COUNT),
    Input(
        "time",
        "Time on test",
        "TIME",
        "Each unit's time on test; the plan gives the units.",
        hint="For each unit",
        parser=TIME,
    ),
    Input(
        "total_time",
        "Total time",
        "TIME",
        "The total time of an exponential test, if that is fixed.",
        hint="For an MTBF test of fixed length",
        parser=TIME,
    ),
    Input("failures", "Failures", "N", "The failures allowed; 0 by default.", parser=COUNT_OR_ZERO),
    Input("most_failures", "Allow the most failures", "", "Allow as many failures as a test of this size can."),
    Input(
        "to_failure",
        "Run to failure number",
        "R",
        "For a Weibull with no shape: run the --units until so many have failed; at least 3.",
        hint="For a Weibull with no shape; at least 3",
        parser=COUNT,
    ),
    Input(
        "good_shape",
        "Shape of a good product",
        "M",
        "For the length of a test to failure: the shape of the good product; 2 by default.",
        hint="For the length of a test to failure",
        parser=lambda _, __, value: numbers.shape(value),
    ),
    Input(
        "af_from",
        "Acceleration factor from the fit",
        "ANALYSIS",
        "For a stored plan: take the acceleration factor from a kept fit across stresses, at its lower bound.",
        hint="A kept fit across stresses, such as A-1",
    ),
    Input(
        "test_stresses",
        "Stress on test",
        "VALUE",
        "With --af-from: the level of each of its stresses on test; by default its harshest. Repeat it.",
        hint="One for each of that fit's stresses; its harshest, if blank",
        flag="--test-stress",
        repeats=True,
    ),
    Input(
        "expected",
        "Expected mean and standard deviation",
        "MEAN:SD",
        "For measured values: those of a good product, which ought to pass. They give the units.",
    ),
    Input(
        "good_reliability",
        "A good product's reliability",
        "P",
        "The reliability of a good product, which ought to pass.",
        parser=PROBABILITY,
    ),
    Input("good_mtbf", "Or its MTBF", "TIME", "Or its MTBF or mean life.", parser=TIME),
    Input(
        "producer_risk",
        "Producer's risk",
        "P",
        "The most often that a good product may be rejected. It decides the size.",
        hint="Such as 10%",
        parser=plain(numbers.risk),
    ),
    Input("sequential", "Sequential test", "", "Stop as soon as the results are clear.", flag="--sequential/--fixed"),
    Input(
        "accept_at",
        "Dictated accept boundary",
        "A0:A1:...",
        "A dictated sequential plan: accept with 0, 1... failures at these MTBFs or trials.",
    ),
    Input(
        "reject_at",
        "Dictated reject boundary",
        "...:RN",
        "And reject if a failure comes by these. The last is for one past --accept-at.",
    ),
    Input(
        "contract",
        "Dictated by",
        "TEXT",
        "What dictates the size. Without it, a stored plan must give the required confidence.",
        hint="What fixes the size, if anything does",
    ),
    Input(
        "unit_cost",
        "Cost of a unit",
        "COST",
        "Find the cheapest plan, where a unit costs this.",
        hint="With costs, leave the units and the time blank",
        parser=plain(numbers.in_range, 1e-6, 1e15),
    ),
    Input(
        "hour_cost",
        "Cost of a unit's hour",
        "COST",
        "What one unit costs on test, for each hour or other unit of life.",
        parser=_COST,
    ),
    Input(
        "rig_cost", "Cost of the rig's hour", "COST", "What the rig costs for each, however full it is.", parser=_COST
    ),
    Input("stations", "Stations", "N", "How many units can run at once. Alone, it fills them once.", parser=COUNT),
    Input(
        "deadline",
        "Deadline",
        "TIME",
        "The longest that the test may take. With no costs, it gives the fewest units.",
        parser=TIME,
    ),
    *ACCELERATION.values(),
    PROFILE,
    Input("table", "Units in the table", "FIRST:LAST:STEP", "The units in the table of units against time."),
    *AT.values(),
)

SIZES = bundle(
    Input(
        "sizes",
        "Sheet of sizes",
        "FILE",
        "A sheet with each requirement's key and its sample size, test time or failures allowed.",
        entry="file",
    ),
    DESIGN["units"].worded("N", "The sample for each life test and measured value that the sheet gives no size."),
)
USE_PRIOR = bundle(
    Input(
        "use_prior",
        "Use the evidence",
        "",
        "Use the product's evidence (a new plan does), or plan without it.",
        flag="--prior/--no-prior",
        choices=YES_OR_NO,
    ),
)

PROTOCOL = bundle(
    DETAIL["standard"],
    DETAIL["equipment"],
    Input("conditions", "Test conditions", "TEXT", "The test conditions.", entry="area"),
    Input("failure_definition", "What counts as a failure", "TEXT", "What counts as a failure.", entry="area"),
    Input("inspection", "How and when units are inspected", "TEXT", "How and when units are inspected.", entry="area"),
)
