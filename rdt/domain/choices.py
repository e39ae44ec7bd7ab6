"""The choices and limits of some options. They stand apart from their records, which would load pydantic."""

from typing import Literal, get_args

Role = Literal["viewer", "engineer", "approver", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""

Meaning = Literal["authored", "reviewed", "approved"]
MEANINGS: dict[str, Role] = {"authored": "engineer", "reviewed": "approver", "approved": "approver"}
"""What a signature can say, and the least role that may say it."""

SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 200

FRACTIONS = ("failed/tested", "passed/tested", "tested/failed", "passed/failed")
ROWS_ARE = ("units", "readings", "running-totals")
"""Whether rows at several times are other units, or the same ones with their new failures, or with all so far."""

Monitoring = Literal["continuous", "inspection"]
"""A rig that logs each failure as it happens, or inspections that find it later."""

Paper = Literal["A4", "Letter"]
