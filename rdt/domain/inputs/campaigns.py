"""The options of campaigns and their results."""

from typing import get_args

from rdt.domain.choices import Monitoring
from rdt.domain.inputs.input import YES_OR_NO, Input, bundle
from rdt.domain.inputs.plans import ACCELERATION, DESIGN, PROTOCOL

CAMPAIGN = bundle(
    DESIGN["units"].worded("N", "The units put on test; the plan's by default. Each needs a result."),
    Input(
        "build",
        "Build",
        "TEXT",
        "The build or design revision that was tested.",
        hint="The design revision that is tested",
    ),
    PROTOCOL["conditions"].worded("TEXT", "The test conditions; the plan's by default."),
    PROTOCOL["failure_definition"].worded("TEXT", "What counts as a failure; as in the plan by default."),
    Input(
        "monitoring",
        "How are failures found?",
        "continuous|inspection",
        "Whether the rig logs each failure as it happens, or inspections find it later.",
        hint="continuous: the rig logs each as it happens. inspection: a later check finds it",
        choices=get_args(Monitoring),
    ),
    Input(
        "inspected_every",
        "Time between inspections",
        "TIME",
        "The longest time on test between two inspections.",
        hint="The longest, such as 168h",
    ),
    Input(
        "side_by_side",
        "Do the units run together, on one clock?",
        "",
        "Whether the units run together, on one clock.",
        hint="For a test of an MTBF",
        flag="--side-by-side/--not-side-by-side",
        choices=YES_OR_NO,
    ),
    Input(
        "protocol",
        "Protocol",
        "TEXT",
        "The document that fixed the test's size before it was run.",
        hint="The document that fixed the test's size before it was run",
    ),
    Input(
        "design_change",
        "Design change",
        "TEXT",
        "How this --build differs from one that did not pass.",
        hint="How this build differs from one that did not pass",
    ),
    Input(
        "stress_levels",
        "Stress levels",
        "NAME=VALUE",
        "A stress that it ran at, such as temperature=85C, for a fit across stresses. Repeat it.",
        flag="--stress",
        repeats=True,
    ),
    Input(
        "started_on",
        "If the test has been run already, when did it begin?",
        "DATE",
        "The day on which the test began, if it has been run already.",
        hint="Such as 2026-03-31",
    ),
)

RESULT = bundle(
    DESIGN["time"].worded("TIME", "The unit's time on test in all, through any repairs. Pass/fail needs none."),
    Input("serial", "Serial", "TEXT", "The unit's serial number."),
    Input(
        "count",
        "Count",
        "N",
        "How many units alike, where they have no serials.",
        hint="Of units alike, with no serial",
    ),
    Input("date", "Date", "DATE", "When it happened, such as 2026-03-31.", hint="Such as 2026-03-31"),
    ACCELERATION["af"].worded("F", "Its own acceleration factor, in place of the plan's."),
    Input(
        "last_good",
        "Last seen working",
        "TIME",
        "When a failed unit was last seen working.",
        hint="For a failure that was found late",
    ),
    Input("value", "Measured value", "X", "What was measured, where the requirement has limits. It needs no status."),
    Input("mode", "Failure mode", "NAME", "How it failed, such as bearing.", hint="Such as bearing"),
    Input("lot", "Lot", "NAME", "The lot or batch that it came from."),
    Input("note", "Note", "TEXT", "A remark."),
    Input(
        "unrelated_removal",
        "Why it came off early",
        "TEXT",
        "Why a survivor came off early, if that had nothing to do with its condition.",
        hint="Only if that had nothing to do with its condition",
    ),
)

CORRECTION = bundle(
    Input("new_serial", "Serial", "TEXT", "The serial that it should have had."),
    Input(
        "relevant",
        "The failure is relevant",
        "",
        "A failure that is not relevant counts as a survivor.",
        hint="One that is not counts as a survivor",
        flag="--relevant/--not-relevant",
        choices=YES_OR_NO,
    ),
)

MORE_UNITS = bundle(
    Input(
        "more_units",
        "These are other units, not the same ones again",
        "",
        "Confirm that these are other units, not the same ones again.",
    ),
)
