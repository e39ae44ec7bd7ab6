"""Where every requirement stands: all of them, or those that someone is looking for."""

import json
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db import standings as store
from rdt.db.tables import products, requirements
from rdt.domain import display, text
from rdt.domain.auditing import Standing
from rdt.domain.kinds.registry import in_brief
from rdt.domain.model import Listing
from rdt.services.storage.conversions import design_of
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.standing import ToSign, WorkedOut, outlook_unless_large, share_run, work_out


@dataclass
class Entry:
    """One requirement. Its standing is read from its document only when it is wanted."""

    key: str
    product: str
    product_name: str | None
    description: str | None
    state: str
    document: str
    to_sign: ToSign | None

    @cached_property
    def standing(self) -> Standing:
        """Where it stands."""
        return WorkedOut.model_validate_json(self.document).standing.model_copy(
            update={"description": self.description}
        )

    def has_words(self, words: list[str]) -> bool:
        """Whether each is in its key, its product, its description or its claim. They are in lookup form."""
        own = [self.key, self.product, self.product_name, self.description]
        whole = text.lookup(" ".join(filter(None, [*own, json.loads(self.document)["standing"]["claim"]])))
        return all(each in whole for each in words)


def entries(connection: Connection, product: str | None = None) -> list[Entry]:
    """Every requirement, or one product's, in natural order."""
    found = []
    for row in store.of_requirements(connection, revisions.key_of(connection, products, product)):
        state, document, to_sign = row.state, row.document, row.to_sign
        if document is None:
            worked_out = work_out(connection, revisions.find(connection, requirements, row.key))
            state, document, to_sign = (
                worked_out.standing.state,
                worked_out.as_document(),
                worked_out.signing_document(),
            )
        signing = ToSign.model_validate_json(to_sign) if to_sign else None
        found.append(Entry(row.key, row.product, row.name, row.description, state, document, signing))
    order = {each: text.natural(each) for each in {entry.product for entry in found}}
    return sorted(found, key=lambda each: (order[each.product], each.product, text.natural(each.key)))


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
        found = entries(connection, product)
    return Listing[Standing](items=tuple(each.standing for each in found))
