"""What a column with no role is about, as far as its heading tells. That decides how its cells are looked at."""

import re
from functools import lru_cache
from typing import Literal

from rdt.files.headings import words_of

Topic = Literal["setting", "failure", "remark", "test", "before", "planned", "lost_time", "place", "lot", "unknown"]

# The first that fits counts.
_TOPICS: list[tuple[Topic, str]] = [
    ("setting", r".*\b(criteri\w+|definition|limits?|allowed|permitted|threshold|test conditions?|conditions)\b.*"),
    (
        "failure",
        r".*(\b(fail\w*|rej|reject\w*|defect\w*|faults?|broken|breakdowns?|ng"
        r"|nok|n i o|scrap\w*|repair\w*|d[ée]faill\w*"
        r"|pannes?|fall[oa]s?|rechaz\w*)\b|ausf[aä]ll|fehler|schaden|故障|失效|不良|不合格|고장|불량).*",
    ),
    (
        "remark",
        r".*(\b(notes?|comments?|remarks?|reasons?|observations?|findings?|disposition|details?|description|cause"
        r"|actions?|issues?|problems?|anomal\w+|incidents?|events?|commentaires?|remarques?|motif|comentarios?|notas?"
        r"|observaciones|motivo)\b|bemerkung|kommentar|anmerkung|grund|befund|备注|備考|原因|理由|비고).*",
    ),
    ("lost_time", r".*\b(down ?time|down|off time|idle|outage|paus\w+|interrupt\w*|stillstand\w*|lost)\b.*"),
    (
        "planned",
        r".*(\b(plan\w+|target|required|scheduled|nominal|spec|goal|prévue?|objetivo)\b|soll|计划|予定|目标).*",
    ),
    (
        "before",
        r".*(\b(pre|pretest|initial|before|incoming|baseline|start\w*|begin\w*|avant|antes)\b|vor|anfang|初期).*",
    ),
    (
        "test",
        r"((test|design) )?(req|requirement|test|spec|specification|procedure"
        r"|protocol|campaign|plan|dvp r?|product|model"
        r"|part|anforderung|prüfung|exigence|essai|requisito|ensayo)( (id|no|number|name|type|item|ref|key|code))?"
        r"|p n|pn|試験項目|试验项目",
    ),
    ("lot", r".*(\b(lot|batch|charge|lote|group|leg|wafer)\b|批|ロット|로트).*"),
    (
        "place",
        r".*(\b(rig|station|position|pos|slot|channel|socket|fixture|stand|bench|poste)\b|prüfstand|platz|工位).*",
    ),
    (
        "setting",
        r".*(\b(operators?|technician|tech|tester|engineer|inspector|by|owner|initials|name|lab|laboratory|site|location"
        r"|plant|shift|chamber|oven|equipment|ambient|temp\w*|celsius|humid\w*|rh|volt\w*|load|stress|pressure|speed"
        r"|rev|revision|build|version|firmware|supplier|vendor|customer|project|material|colou?r|side|subset|recorded"
        r"|opérateur|operador|técnico)\b|prüfer|bediener|温度|湿度|操作|担当).*",
    ),
]
_PATTERNS = [(name, re.compile(pattern)) for name, pattern in _TOPICS]

HARMLESS: frozenset[Topic] = frozenset({"setting", "place", "lot", "planned"})
"""Those that say how a unit was made or tested, and not how it fared."""


@lru_cache(maxsize=1024)
def topic(heading: str) -> Topic:
    """What one heading is about."""
    words = words_of(heading[:200])
    return next((name for name, pattern in _PATTERNS if pattern.fullmatch(words)), "unknown")
