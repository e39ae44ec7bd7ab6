"""Where every requirement stands."""

from rdt.db import revisions
from rdt.db import standings as store
from rdt.db.tables import products, requirements
from rdt.domain import display
from rdt.domain.auditing import Standing
from rdt.domain.kinds.registry import in_brief
from rdt.domain.model import Listing
from rdt.services.storage.conversions import design_of
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.standing import WorkedOut, outlook_unless_large, share_run, work_out


def campaign_progress(db: Database, campaign: str) -> list[tuple[str, float]]:
    """How much of each of a campaign's plans has been run, in words and as a share."""
    with reading(db) as connection:
        state = CampaignState(connection, campaign)
        shares = [(plan, share_run(state, plan, outlook_unless_large(state, plan))) for plan in state.plans]
    return [
        (f"{display.share_run(share)} of {plan['key']}: {in_brief(design_of(plan))}", share)
        for plan, share in shares
        if share is not None
    ]


def status(db: Database, *, product: str | None = None) -> Listing[Standing]:
    """Each requirement, or each of one product, with its state, its latest campaign or else plan, and its verdict.

    >>> [each.state for each in status(db, product="PUMP").items]
    ['open']
    """
    with reading(db) as connection:
        product = revisions.key_of(connection, products, product)
        rows = revisions.current(connection, requirements, product=product)
        rows.sort(key=lambda row: row["product"].casefold())
        kept = store.documents(connection, product)
        found = [
            WorkedOut.model_validate_json(kept[row["key"]]) if row["key"] in kept else work_out(connection, row)
            for row in rows
        ]
        return Listing[Standing](items=tuple(each.standing for each in found))
