"""The fonts that can print a text, and what stands in where none can."""

import unicodedata
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from rdt.domain.display import listed

BODY = "DejaVu Sans"
_SHIPPED = Path(matplotlib.get_data_path(), "fonts", "ttf")  # so that a machine with no font at all can print


@cache
def library() -> typst.Fonts:
    """The system's fonts, and the one that matplotlib ships."""
    return typst.Fonts(include_embedded_fonts=False, font_paths=[_SHIPPED])


@cache
def files() -> dict[str, str]:
    """A regular file of each family, in the order of preference."""
    found = {BODY: str(_SHIPPED / "DejaVuSans.ttf")}
    system = [each for each in library().fonts() if each.path and Path(each.path).parent != _SHIPPED]
    for font in sorted(
        system, key=lambda f: ("Sans" not in f.family, "Mono" in f.family, f.style != "normal", abs(f.weight - 400))
    ):
        if font.path and "lastresort" not in font.family.casefold().replace(" ", ""):  # it draws only boxes
            found.setdefault(font.family, font.path)
    return found


@lru_cache(maxsize=1024)
def _covered(file: str, characters: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(each for each in characters if font.scalable and font.get_char_index(ord(each)))


def lacking(family: str, text: Iterable[str]) -> frozenset[str]:
    """The characters that a family cannot print."""
    unusual = frozenset(each for each in text if not each.isascii())
    return unusual and unusual - _covered(files()[family], unusual)


def families_for(text: str) -> tuple[list[str], frozenset[str]]:
    """The families that print a text between them, and the characters that none does."""
    chosen, missing = [BODY], lacking(BODY, text)
    for family in files():
        if missing and (fewer := lacking(family, missing)) != missing:
            chosen, missing = [*chosen, family], fewer
    return chosen, missing


def composed(text: str) -> str:
    """Letters with their accents as one character, which more fonts have."""
    return unicodedata.normalize("NFC", text)


def spelled(text: str, missing: Collection[str]) -> str:
    """The text with each of these characters as its code point."""
    return text.translate({ord(each): f"[U+{ord(each):04X}]" for each in missing}) if missing else text


def warning(missing: Collection[str], effect: str = "each is printed as its Unicode number") -> tuple[str, ...]:
    """The caution about characters that cannot be printed, if there are any."""
    words = f"No font on this machine has {listed(sorted(missing))}, so {effect}."
    return (f"{words} Install a font that has them (for Korean, Noto Sans CJK).",) if missing else ()
