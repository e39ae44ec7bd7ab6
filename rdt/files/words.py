"""What a lab's free text says of a unit.

A word that tells of a failure is a reason to ask. Its absence is no reason not to: only a remark that is made up
wholly of routine words is known to be harmless.
"""

import re
import unicodedata
from functools import lru_cache

CROSSES, TICKS = "✗✘✕✖❌☒\u00d7", "✓✔✅☑√○◯\u3007"

_FAILURE = (
    r"fail\w*|broke\w*|reject\w*|defect\w*|fault\w*|dead|died|nok|ng|n i o|nio|not ok|not pass\w*|\w*ausf[aä]ll\w*"
    r"|ausgefallen|defekt\w*|[ée]chec\w*|d[ée]faill\w*|panne\w*|fall[oa]s?|fallid\w*|fallad\w*|rechaz\w*"
)
_DAMAGE = (
    r"break(?:s|age|down)?|crack\w*|leak\w*|seiz\w*|fractur\w*|ruptur\w*|burst|burn(?:t|ed)|melt\w*|jam(?:med)?"
    r"|stall(?:s|ed)?|leckt|rej|errors?|stuck|short(?:ed| circuit)|open circuit|damag\w*|worn out|torn|smok\w*"
    r"|repair\w*|rework\w*|scrap\w*|malfunction\w*"
    r"|inoperable|out of (?:spec\w*|tol\w*)|\w*bruch|gebrochen|\w*schaden|\w*riss|undicht|fuite\w*|cass[ée]e?"
)
_IN_OTHER_SCRIPTS = "故障|失效|失败|不合格|不良|破損|损坏|断裂|漏|異常|异常|不通过|未通过|고장|불합격|파손"
_STRONG = re.compile(rf"\b(?:{_FAILURE})\b|{_IN_OTHER_SCRIPTS}|[{CROSSES}]")
_ANY = re.compile(rf"{_STRONG.pattern}|\b(?:{_DAMAGE})\b")
_TROUBLE = rf"(?:{_FAILURE}|{_DAMAGE}|issues?|problems?|anomal\w+|change|findings?|wear|noise|fehler|befund"
_TROUBLE += r"|abnormal\w*|auffällig\w*)"
_DENIED = re.compile(
    rf"\b(?:no|not|non|never|without|zero|0|kein\w*|ohne|nicht|sans|aucune?|pas de|sin|ninguna?) "
    rf"(?:visible |signs? of |further )?{_TROUBLE}(?: (?:or|and) {_TROUBLE})*(?: found| observed| seen| detected)?\b"
    rf"|\b{_TROUBLE} (?:free|none|nil|0|keine)$|\b{_TROUBLE} free\b"
    rf"|(?:无|未|無)(?:{_IN_OTHER_SCRIPTS})|(?:{_IN_OTHER_SCRIPTS}|問題)(?:なし|無し)"
)
_NAMES_A_CHECK = re.compile(
    r"\b(?:leak\w*|burst|crack|stall|failure|fault|reject\w*) (?:test\w*|check\w*|rate|criteri\w+|definition|limit)s?\b"
    r"|\bfailure (?:analysis )?(?:lab|report|data|log)\b(?! \w+ (?:of|on|for))|\bpass (?:or )?fail\b"
    r"|\b(?:run|test\w*|time|hours|cycles) to failure\b|\btorn down\b"
)
_ROUTINE = frozenset(
    """a an the of to at in on by for from with and as per after is was were has had been all still again see also
    end ended test tests tested testing complete completed completion finished done full planned plan scheduled schedule
    target reached achieved duration time hours hour h hrs cycles km days week weeks run ran running runs continued
    continues ongoing started start ok okay pass passed passes good fine normal nominal intact functional functioning
    works working survived suspended suspension censored within spec specification limits tolerance expected stable
    none nil na n report i o io unit units sample samples part parts result results final interim weekly daily
    routine check checked checks inspected inspection visual measured measurement read reading readout photo photos
    photographed picture pictures taken logged log recorded data attached verified confirmed reviewed approved signed
    witnessed calibrated calibration moved transferred rig station position slot bench chamber oven fixture channel
    lab shift day night operator lot batch rev build supplier spare control reference ref first second third page looks
    north south east west nord süd ost prüfstand platz left right top bottom front rear upper lower quiet clean clear
    smooth cleaned lubricated greased refilled oil water fluid filter logger sensor pc weekend
    holiday customer production prototype pilot golden standard baseline extended extra added mounted loaded
    labelled labeled marked weighed delivered received storage recalibrated today
    ambient temperature humidity hot cold room c f v min s number id serial it its this that be will
    retained stored archived kept made up example ende versuchsende prüfende bestanden fin essai ensayo de du
    d terminé conforme ras 正常 合格 完成 試験終了 试验结束""".split()  # noqa: SIM905 - a list would take a line a word
)
_CONTROL = re.compile(
    r"(controls?|ctrl|ref|reference|unpowered|unstressed|untested|not tested|unaged|dummy|kontrolle|referenz)"
    r"( (unit|sample|group|part)s?)?([ _-]?\d\d?)?( ?[(:,].*| - .*)?",
    re.IGNORECASE,
)
_FAILED = r"(?: (?:has|have|had|was|were|also))? (?:failed|broke|leaked|seized|cracked|fractured|died|jammed|stalled)\b"
_A_UNIT = r"(?:unit|sample|part|specimen|piece|dut)"
_SOME_FAILED = re.compile(
    rf"\b(?:(?:one|two|three|four|five|[1-9]\d?)(?: more| other)? {_A_UNIT}s?|{_A_UNIT} (?:no\.? ?|#)?\d+){_FAILED}",
    re.IGNORECASE,
)
_NAMED_FAILED = re.compile(rf"([\w-]+)[,:]?{_FAILED}", re.IGNORECASE)
_NOT_A_FACT = re.compile(r"\b(if|when|once|unless|until|after|means?|allowed|permitted|counts as|no|not)\b|=", re.I)
_LETTERS = re.compile(r"[^\W\d_]+")
_DIGITS = re.compile(r"\d+")
_CODE = re.compile(r"\b(?:[a-z]{1,3}[-_]?|no\.? )\d\w*")  # such as R2, TP-12 or no. 3


def _spaced(text: str) -> str:
    return " ".join(re.findall(rf"[^\W_]+|[{CROSSES}]", unicodedata.normalize("NFKC", text).casefold()))


def _affirmed(text: str) -> str:
    """The words, less those that deny a failure or only name a check."""
    return _NAMES_A_CHECK.sub(" ", _DENIED.sub(" ", _spaced(text)))


@lru_cache(maxsize=4096)
def says_failed(text: str) -> bool:
    """Whether it has a word that can only mean a failure, whatever the column is about."""
    return bool(_STRONG.search(_affirmed(text)))


@lru_cache(maxsize=4096)
def tells_of_failure(text: str) -> bool:
    """Whether it has such a word, or one for damage."""
    return bool(_ANY.search(_affirmed(text)))


def _facts(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    """Those of its matches that no word before them turns into a condition."""
    return [each for each in pattern.finditer(text) if not _NOT_A_FACT.search(text[: each.start()])]


def says_a_unit_failed(text: str) -> bool:
    """Whether it states that as a fact, as `One unit seized` does, and `Stop once two units have failed` does not."""
    return bool(_facts(_SOME_FAILED, text))


def said_to_have_failed(text: str) -> list[str]:
    """The word for each thing of which it states that: the SN03 of `SN03 leaked`, or the fan of `The fan failed`."""
    return [each[1] for each in _facts(_NAMED_FAILED, text)]


def form_of(name: str) -> str:
    """What SN01 and SN12 have in common: SN#."""
    return _DIGITS.sub("#", name)


def names_a_control(cell: str) -> bool:
    """Whether it is the name of a unit or a group that only stands by for comparison."""
    return bool(_CONTROL.fullmatch(cell))


def denies_failure(text: str) -> bool:
    """Whether it says just that there was none, as `No failures found` does."""
    return bool(_DENIED.search(_spaced(text))) and is_routine(text)


@lru_cache(maxsize=4096)
def is_routine(text: str) -> bool:
    """Whether it has only the words of a test that went as planned, such as `End of test` or `Moved to rig 2`."""
    if _CODE.fullmatch(text.casefold()) or re.search(r"(?<![\w.,])0(?![\w.,])", _affirmed(text)):
        return False  # a bare code may be a fault's, and a reading of 0 that of a dead unit
    rest = _affirmed(_CODE.sub(" ", text.casefold())).replace("nothing to report", "")
    return not _ANY.search(rest) and _ROUTINE.issuperset(_LETTERS.findall(rest)) and "?" not in text and "!" not in text
