"""What a column with no role is about, as far as its heading tells. That decides how its cells are looked at."""

import re
from functools import lru_cache
from typing import Literal

from rdt.files.headings import heading, words_of
from rdt.files.words import tells_of_failure

Topic = Literal["setting", "failure", "remark", "test", "before", "planned", "lost_time", "place", "lot", "unknown"]

# The first that fits counts.
_TOPICS: list[tuple[Topic, str]] = [
    (
        "setting",
        r"(?!over |above |below ).*\b(criteri(on|a)|definition|limit|allowed|permitted|threshold|conditions)|max\w* .*",
    ),
    ("setting", r"(sample|part|unit|product) description"),
    (
        "failure",
        r".*(\b(fail\w*|rej|reject\w*|defect\w*|faults?|broken|breakdowns?|ng"
        r"|nok|n i o|replaced|out of (spec|tol)\w*|scrap\w*|repair\w*|d[ée]faill\w*"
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
        r"((test|design) )?(req|requirement|dvp item|test|spec|specification|procedure"
        r"|protocol|campaign|plan|dvp r?|product|model"
        r"|part|anforderung|prüfung|prüfart|exigence|essai|requisito|ensayo|step|stage|stress)"
        r"( (s|id|no|number|name|type|item|ref|key|code|method|performed|leg))*"
        r"|p n|pn|試験項目|试验项目",
    ),
    # Whatever it is a check of, it tells how the unit fared.
    (
        "unknown",
        r".* (check|test|result|status|ok|met|passed|held|alarms?)|(within|function\w*|after|post) .*|.*\bafter\b.*",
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
        r"|axis|orientation|direction|mounting|cell|photos?|lubricant|coating|schicht|size|weight|mass|interval|warm up"
        r"|opérateur|operador|técnico)\b|prüfer|bediener|温度|湿度|操作|担当).*",
    ),
]
_PATTERNS = [(name, re.compile(pattern)) for name, pattern in _TOPICS]
_ANOTHER_TEST = re.compile(
    r"\b(leg|group|build|rev|revision|version|firmware|design|variant|config\w*|material|coating|lubricant|size|project"
    r"|conditions?|temp\w*|celsius|humid\w*|rh|volt\w*|load|stress|pressure|speed|characteristic|parameter)\b|温度|湿度"
)

HARMLESS: frozenset[Topic] = frozenset({"setting", "place", "lot", "planned"})
"""Those that say how a unit was made or tested, and not how it fared."""


@lru_cache(maxsize=1024)
def topic(heading: str) -> Topic:
    """What one heading is about."""
    words = words_of(heading[:200])
    found: Topic = next((name for name, pattern in _PATTERNS if pattern.fullmatch(words)), "unknown")
    if found in HARMLESS and not _PATTERNS[0][1].fullmatch(words) and tells_of_failure(words):
        return "failure"  # such as `Leak location`
    return found


def tells_tests_apart(name: str) -> bool:
    """Whether a column names another test, design or stress.

    Any other, such as a rig or a shift, may split one test.
    """
    words = words_of(name)
    if heading(name).role == "serial":
        return False
    if topic(name) in ("place", "lot"):  # such as `Load station`, which is a place and no stress
        return not {"leg", "group"}.isdisjoint(words.split())
    return topic(name) == "test" or bool(_ANOTHER_TEST.search(words))
