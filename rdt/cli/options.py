"""Arguments and options that several commands take. Values stay text: the services read and check them."""

from typing import Annotated, Any

import typer


def option(metavar: str, description: str, *names: str) -> Any:
    """An option that takes a value."""
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)


Key = Annotated[str, typer.Argument(metavar="KEY", help="The record's key, in any letter case.")]
NewKey = Annotated[str, typer.Argument(metavar="KEY", help="A key of your choice, with no spaces.")]
CampaignKey = Annotated[str, typer.Argument(metavar="CAMPAIGN", help="The campaign's key.")]
Reason = Annotated[str, option("TEXT", "Why. It goes into the ledger.")]
OptionalReason = Annotated[str | None, option("TEXT", "Why. It goes into the ledger.")]
Revision = Annotated[int | None, option("N", "Show this revision and not the latest.")]
OfProduct = Annotated[str | None, option("KEY", "Only this product's.")]
OfRequirement = Annotated[str | None, option("KEY", "Only this requirement's.")]
By = Annotated[str | None, option("NAME", "Only this person's.")]
Limit = Annotated[str | None, option("N", "Only the latest N.")]
Build = Annotated[str | None, option("TEXT", "The build or design revision that was tested.")]
CONFIDENCE = option("P", "The confidence with which to show it: 0.9 or 90%.")
Details = Annotated[
    bool, typer.Option("--details", help="Also print the operating characteristic, and a rationale for a protocol.")
]
Method = Annotated[str | None, option("NAME", "The method of the bound. `compare` lists those that fit.")]
Check = Annotated[
    bool, typer.Option("--check", help="Exit 0 for accept, 3 for reject, 4 for continue, 5 for not_shown.")
]
Strict = Annotated[bool, typer.Option("--strict", help="As --check, but exit 6 for an accept with a caveat.")]
InputFile = Annotated[str, typer.Argument(metavar="FILE", help="A text file or a workbook; - for standard input.")]
Record = Annotated[
    str,
    typer.Argument(metavar="RECORD", help="Any key or id; plan:KEY where two share it; CAMPAIGN:SERIAL for a result."),
]
Role = Annotated[str | None, option("ROLE", "viewer, engineer, approver or admin.")]
