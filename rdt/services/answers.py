"""The types that the services return, for callers' annotations."""

from rdt.domain.model import Listing
from rdt.domain.planning import PlanDesign
from rdt.domain.records import (
    Campaign,
    Check,
    DatabaseState,
    Evidence,
    LedgerEntry,
    Plan,
    Product,
    Requirement,
    Result,
    ResultsChanged,
    Verification,
)
from rdt.domain.verdicts import Verdict, VerdictSummary

__all__ = [
    "Campaign",
    "Check",
    "DatabaseState",
    "Evidence",
    "LedgerEntry",
    "Listing",
    "Plan",
    "PlanDesign",
    "Product",
    "Requirement",
    "Result",
    "ResultsChanged",
    "Verdict",
    "VerdictSummary",
    "Verification",
]
