"""The components that limit a system, in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt.domain.display import duration, listed, percent, rounded

if TYPE_CHECKING:  # a command that shows no system starts faster without these
    from rdt.domain.systems.answers import ComponentShare

_NEARLY = 0.8


def data_in_words(each: ComponentShare) -> str:
    """Such as `1 failed in 45 trials`."""
    if each.stated or not each.has_data:
        return "a stated prior" if each.stated else "no data"
    amount = f"{rounded(each.amount)} trials"
    if each.kind != "trials":
        amount = f"the equal of {rounded(each.amount)} x {duration(each.mission or 0, each.unit)}"
    return f"{rounded(each.failures)} failed in {amount}"


def what_limits(shares: Sequence[ComponentShare]) -> list[str]:
    """The components with the most of the risk, and whether that is for their failures or for want of testing."""
    if len(shares) < 2 or not shares[0].share:
        return []
    leading = [each for each in shares if each.share >= _NEARLY * shares[0].share]
    total = percent(sum(each.share for each in leading))
    if len(leading) == 1:
        who = f"{leading[0].key} limits it most, with {total} of the risk ({data_in_words(leading[0])})."
    else:
        who = f"{listed([each.key for each in leading])} limit it about equally, with {total} of the risk in all."
    if any(each.failures or each.stated for each in leading):
        return [who]
    return [
        f"{who} {'It has' if len(leading) == 1 else 'They have'} not failed, so more testing would raise the bound."
    ]
