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
    if operation.service in ("list_verdicts", "audit_log"):
        found = operation.call(db, {**arguments, "limit": limit + 1, "before": cursor})
        items = found.items[::-1][:limit]
        last = len(found.items) > limit and (
            items[-1].entry if operation.service == "audit_log" else int(items[-1].id[2:])
        )
    elif operation.service == "list_results":
        found = operation.call(db, {**arguments, "limit": limit + 1, "after": cursor})
        numbers = sorted({each.number for each in found.items})
        last = len(numbers) > limit and numbers[limit - 1]
        items = tuple(each for each in found.items if not last or each.number <= last)
    else:
        found, first = operation.call(db, arguments), cursor or 0
        items, last = found.items[first : first + limit], len(found.items) > first + limit and first + limit
    return found.model_copy(update={"items": items}), last or None
