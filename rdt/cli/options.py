"""Arguments and options that several commands take. Values stay text: the services read and check them."""

from typing import Annotated, Any

import typer

from rdt.domain.inputs.campaigns import CAMPAIGN
from rdt.domain.inputs.input import Input, bundle
from rdt.domain.inputs.records import SINGLE


def option(metavar: str, description: str, *names: str) -> Any:
    """An option that takes a value."""
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)


def declared(each: Input) -> Any:
    """The flag for an option's declaration."""
    names = [each.flag] if each.flag else []
    if each.value:
        return option(each.value, each.help, *names)
    return typer.Option("/".join(each.flags), help=each.help)


def annotation(each: Input) -> Any:
    """The same with its type, for one that may be left out."""
    if each.repeats:
        return Annotated[list[str] | None, declared(each)]
    return Annotated[str | None, declared(each)] if each.value else Annotated[bool | None, declared(each)]


EXPORT = bundle(Input("export_to", "Export to", "FILE", "Write the list to this .csv or .xlsx file.", flag="--output"))
AS_OF = bundle(
    Input(
        "view_of",
        "As of",
        "TIME|ENTRY",
        "As it stood then: after a day (UTC), a moment or a ledger entry.",
        flag="--as-of",
    )
)

Key = Annotated[str, typer.Argument(metavar="KEY", help="The record's key, in any letter case.")]
NewKey = Annotated[str, typer.Argument(metavar="KEY", help="A key of your choice, with no spaces.")]
CampaignKey = Annotated[str, typer.Argument(metavar="CAMPAIGN", help="The campaign's key.")]
Reason = Annotated[str, declared(SINGLE["reason"])]
OptionalReason = Annotated[str | None, declared(SINGLE["reason"])]
Revision = Annotated[int | None, option("N", "Show this revision and not the latest.")]
OfProduct = Annotated[str | None, option("KEY", "Only this product's.")]
WholeProduct = Annotated[str, option("KEY", "The product, with all of its requirements.")]
OfRequirement = Annotated[str | None, option("KEY", "Only this requirement's.")]
By = Annotated[str | None, option("NAME", "Only this person's.")]
Limit = Annotated[str | None, option("N", "Only the latest N.")]
Build = Annotated[str | None, declared(CAMPAIGN["build"])]
CONFIDENCE = declared(SINGLE["confidence"])
FitDetails = Annotated[
    bool, typer.Option("--details", help="Add the hazard rate, Bayesian estimates and log-likelihood.")
]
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
Role = Annotated[str | None, declared(SINGLE["role"])]
SigningKey = Annotated[str | None, option("FILE", "The signing key, made on first use. Else RDT_KEY, else your own.")]
