"""The types that the services take and return, for callers' annotations."""

from rdt.domain.acceleration import AccelerationOptions
from rdt.domain.accounts import Signature, Token, User
from rdt.domain.auditing import Checkpoint, Copied, Difference, FieldChange, Period, RecordName, SelfTest, Standing
from rdt.domain.details import DetailOptions, DetailsChanged, Letterhead
from rdt.domain.file_reading import (
    FileOptions,
    FileReading,
    Imported,
    PathFileOptions,
    RequirementSheetOptions,
    SheetOptions,
    StoredFile,
    Written,
)
from rdt.domain.goal import GoalOptions
from rdt.domain.layout import Layout
from rdt.domain.lifedata.answers import Analysis, AnalysisSummary, KnownShapeBound, LifeFit, WeibullFit
from rdt.domain.lifedata.requests import BoundOptions, DegradationOptions, FitOptions
from rdt.domain.measured.answers import ToleranceLimits
from rdt.domain.model import Listing
from rdt.domain.planning.design import PlanDesign
from rdt.domain.planning.request import DesignOptions
from rdt.domain.priors import PriorOptions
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
from rdt.domain.systems.answers import Allocation, Comparison, Coverage, SystemBound, SystemVerdict
from rdt.domain.tolerance import ToleranceStack
from rdt.domain.verdict_records import Verdict, VerdictSummary
from rdt.domain.workflows import Batch, Judged

__all__ = [
    "AccelerationOptions",
    "Allocation",
    "Analysis",
    "AnalysisSummary",
    "Batch",
    "BoundOptions",
    "Campaign",
    "Check",
    "Checkpoint",
    "Comparison",
    "Copied",
    "Coverage",
    "DatabaseState",
    "DegradationOptions",
    "DesignOptions",
    "DetailOptions",
    "DetailsChanged",
    "Difference",
    "Evidence",
    "FieldChange",
    "FileOptions",
    "FileReading",
    "FitOptions",
    "GoalOptions",
    "Imported",
    "Judged",
    "KnownShapeBound",
    "Layout",
    "LedgerEntry",
    "Letterhead",
    "LifeFit",
    "Listing",
    "PathFileOptions",
    "Period",
    "Plan",
    "PlanDesign",
    "PriorOptions",
    "Product",
    "RecordName",
    "Requirement",
    "RequirementSheetOptions",
    "Result",
    "ResultsChanged",
    "SelfTest",
    "SheetOptions",
    "Signature",
    "Standing",
    "StoredFile",
    "SystemBound",
    "SystemVerdict",
    "Token",
    "ToleranceLimits",
    "ToleranceStack",
    "User",
    "Verdict",
    "VerdictSummary",
    "Verification",
    "WeibullFit",
    "Written",
]
