"""What the headings of a results file stand for. docs/files.md lists them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from rdt.domain import units

_PHRASES = {
    "time": "x|t|ttf|checkpoint|read point|readpoint|failed at|failure at|state end time|time to f or s|y",
    "status": "status|state|result|outcome|fate|category|verdict|c|cens|censor|censoring|censoring code|censor code"
    "|censoring indicator|censor indicator|censoring type|censor type|event type|state f or s|f or s|f s|s f|f c|p f"
    "|pass fail|pass or fail|passed failed|fail pass|test result|test status|unit status|failure status|status code"
    "|failure or suspension|failed or suspended|zustand|ergebnis|상태|결과"
    "|final result|final status|overall result|results|ok nok|ok ng|io nio"
    "|bewertung|befund io nio|résultat|resultat|état"
    "|statut|resultado|estado|状态|状態|结果|結果|判定|合否|试验结果|試験結果",
    "failed": "failed|fail|failure|event|is failed|has failed|failure flag|failure indicator|event indicator"
    "|event observed|ausgefallen|ausfall|고장|défaillant|défaillance|fallo|falla|故障|失效",
    "unfailed": "censored|suspended|suspension|is censored|is suspended|survived|passed|pass|zensiert",
    "count": "count|counts|qty|quantity|freq|frequency|n|number in state|number of events|number of units|no of units"
    "|unit count|pcs|pieces|stück|anzahl|menge|수량|quantité|nombre|cantidad|数量|個数",
    "tested": "sample size|ss|tested|units tested|number tested|no tested|qty tested|quantity tested|inspected|lot size"
    "|number inspected|on test|units on test|trials|samples|total units|total tested|样本量|样品数|試料数",
    "failed_count": "rejects|reject|rejected|rej|fails|defects|defectives|qty failed|quantity failed|number failed"
    "|no failed|units failed|failed units|failed qty|fail qty|failure count|fail count|no of failures|no of rejects"
    "|number of rejects|ausfälle|défaillances|fallos|失效数|故障数|不良数",
    "passed_count": "passes|qty passed|quantity passed|number passed|no passed"
    "|units passed|passed qty|pass qty|pass count",
    "mode": "failure mode|mode of failure|mode|failure modes|failure type|failure cause"
    "|cause of failure|failure description|defect"
    "|fault|failure mechanism|ausfallart|fehlerbild|mode de défaillance|modo de fallo|失效模式|故障モード|고장 모드",
    "serial": "serial|serial number|serial no|serial nr|serial num|serial id|sn|s n|unit id|unit serial|unit sn"
    "|unit serial number|dut|dut id|dut sn|uut|ser no|barcode|vin|seriennummer|일련번호"
    "|n de série|no de série|numéro de série|n de serie"
    "|no de serie|número de serie|序列号|シリアル番号|シリアル|製造番号",
    "id": "id|unit|unit no|unit number|specimen|specimen id|specimen no|specimen number|sample|sample id|sample no"
    "|sample number|test item|part id|device|device id|prüfling|probe|échantillon"
    "|éprouvette|muestra|样品编号|样品号|試料番号|試料|试样编号",
    "row": "no|nr|row|rownames|index|line|unnamed 0|result no",
    "date": "date|test date|result date|failure date|end date|inspection date|date time|datetime|timestamp|datum|날짜"
    "|fecha|日期|日付",
    "exported_from": "exported from campaign",
    "af": "af|acceleration factor|accel factor",
    "note": "note|notes",
    "not_relevant": "not relevant because",
    "unrelated_removal": "unrelated removal",
    "unit": "units|uom|time unit|time units|unit of time|unit of measure|einheit",
    "last_good": "last good|last good time|last good at|last inspected|last inspection|last known good|last ok",
    "start": "lower|start|left|from|xl|start time|time left|left time|lower time|lower bound|interval start|time lower",
    "end": "upper|end|right|to|xr|end time|time right|right time|upper time|upper bound|interval end|time upper",
    "failure_times": "failures|failure times",
    "survivor_times": "right censored|suspensions|survivors|censored times|suspension times",
    "failure_counts": "number of failures",
    "survivor_counts": "number of right censored|number of suspensions",
}
_ROLES = {phrase: role for role, phrases in _PHRASES.items() for phrase in phrases.split("|")}
TIMED = ("time", "last_good", "start", "end", "failure_times", "survivor_times")

# A time's heading is made of these words and a unit, in any order: `Total hours on test`, `Cycles to failure`.
_TIME_WORDS = (
    "time times duration life lifetime age runtime mileage distance odometer zeit laufzeit dauer lebensdauer 시간 "
    "prüfdauer prüfzeit testdauer durée temps duración tiempo 时间 "
    "時間 试验时间 试验时长 时长 elapsed 試験時間 运行时间 運転時間 寿命"
)
_OTHER_WORDS = (
    "test to at on in of or failure failed fail event total run running operating elapsed cumulative accumulated "
    "service survival completed tested driven number suspension end final actual achieved reached ist de d essai ensayo"
)
_FOREIGN_UNITS = {"std": "hours", "stunden": "hours", "betriebsstunden": "hours", "zyklen": "cycles", "tage": "days"}
_FOREIGN_UNITS |= dict.fromkeys(("heures", "horas", "小时"), "hours") | dict.fromkeys(
    ("ciclos", "サイクル", "循环"), "cycles"
)
_OWN_SERIAL = re.compile(r".+ (s n|sn|serial( no| nr| number)?|seriennummer)")  # such as `Motor S/N`
ACTUAL = frozenset({"actual", "achieved", "reached", "ist"})
_AT_FAILURE = {"failure", "failed", "fail", "ttf"}
_NO_UNIT_ALONE = {"s", "d", "y", "m", "mo", "mi", "min", "day", "week", "month", "year", "second", "meter"}
_REMARK = re.compile(r"total|actual|cumulative|measured|elapsed|on test|-|\[?h+\]?:mm:ss")
_BRACKETS = re.compile(r"(.*?)\s*[(\[](.+)[)\]]")


@dataclass(frozen=True)
class Heading:
    """A heading's role, and for a time the unit that it names, which may be one that rdt does not know."""

    words: str
    role: str | None = None
    unit: str | None = None

    @property
    def is_of_failure(self) -> bool:
        """Whether it names the time of a failure, as `Cycles to failure` does, and not that of any unit."""
        words = set(self.words.split())
        return self.role == "time" and "or" not in words and bool(words & _AT_FAILURE)


def words_of(text: str) -> str:
    """The text in lower case, with its words set apart by single spaces."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def unit_of(word: str, own_unit: str | None) -> str | None:
    """The unit that a word names, if it is a known one or the product's own."""
    if word == own_unit or word in _FOREIGN_UNITS:
        return own_unit if word == own_unit else _FOREIGN_UNITS[word]
    return (
        name
        if word.isalpha() and len(word) < 20 and word != "m" and units.is_known(name := units.unit_name(word))
        else None
    )


@lru_cache(maxsize=1024)
def heading(cell: str, own_unit: str | None = None) -> Heading:
    """What one heading stands for."""
    cell = unicodedata.normalize("NFKC", cell)
    bracketed = _BRACKETS.fullmatch(" ".join(cell.split())) if len(cell) < 200 else None
    words = words_of(bracketed[1] if bracketed else cell) or ("no" if cell == "#" else "")
    named = [word for word in words.split() if unit_of(word, own_unit)]
    unit = unit_of(named[0], own_unit) if len(named) == 1 and words not in _NO_UNIT_ALONE else None
    rest = [word for word in words.split() if not (unit and word in named)]
    role = _ROLES.get(words)
    if role is None and unit and _ROLES.get(" ".join(rest)) in TIMED:
        role = _ROLES[" ".join(rest)]
    elif role is None and set(rest) <= {*_TIME_WORDS.split(), *_OTHER_WORDS.split()}:
        role = "time" if unit or set(rest) & set(_TIME_WORDS.split()) else None
    elif role:
        unit = None
    elif _OWN_SERIAL.fullmatch(words):
        role = "own_serial"
    if bracketed and role in (*TIMED, None):
        inner = bracketed[2].strip().casefold().removeprefix("in ").rstrip(".")
        is_remark = _REMARK.fullmatch(inner) or (unit and not re.search(r"\d|thousand|million|^[km]$", inner))
        inner = {"時間": "h"}.get(inner, inner)
        unit = unit_of(inner, own_unit) or (unit if is_remark else inner)
        if ":" in inner:
            words += " elapsed"
    return Heading(words, role, unit)
