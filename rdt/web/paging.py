"""One page of any list, for the API and for the pages."""

from collections.abc import Mapping
from typing import Any

from rdt import services
from rdt.web.operations import Operation


def page_of(
    db: services.Database, operation: Operation, arguments: Mapping[str, Any], limit: int, cursor: int | None
) -> tuple[services.Listing[Any], int | None]:
    """Some of the items, and the cursor of the rest. Verdicts and the ledger come newest first.

    The lists that can be long are paged by their own numbers, so a page takes as long wherever it is.
    """
    following = None
    if operation.paging in ("by_entry", "by_verdict"):
        found = operation.call(db, {**arguments, "limit": limit + 1, "before": cursor})
        items = found.items[::-1][:limit]
        if len(found.items) > limit:
            following = items[-1].entry if operation.paging == "by_entry" else int(items[-1].id.removeprefix("V-"))
    elif operation.paging == "by_result":
        found = operation.call(db, {**arguments, "limit": limit + 1, "after": cursor})
        numbers = sorted({each.number for each in found.items})
        if len(numbers) > limit:
            following = numbers[limit - 1]
        items = tuple(each for each in found.items if following is None or each.number <= following)
    else:
        found, first = operation.call(db, arguments), cursor or 0
        items = found.items[first : first + limit]
        if len(found.items) > first + limit:
            following = first + limit
    return found.model_copy(update={"items": items}), following
