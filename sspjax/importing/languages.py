"""Weekdays and months in other languages, put into English before a sheet is read. Babel knows their names."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.spelling.cells import date_range_of, is_day, text_of, weekdays_of

LANGUAGES = ("de", "fr", "es", "it", "nl", "pt", "pl", "sv", "da", "nb", "fi", "cs", "sk", "hu", "ro", "el", "ca", "hr")
_WORD = re.compile(r"[^\W\d_]+(?:-feira)?\.?")
_RANGE_WORDS = {"bis", "à", "au", "a", "al", "tot", "till", "til"}  # Babel has no word for "to" between two days
_FEWEST_HEADERS = 2  # one odd header among English ones is no language


@cache
def _names(language: str, kind: str) -> dict[str, str]:
    """The English for each name of a weekday, or of a month."""
    from babel import Locale

    english, names = getattr(Locale("en"), kind)["format"]["abbreviated"], {}
    for widths in getattr(Locale(language), kind).values():
        for width in ("wide", "abbreviated", "short"):
            for number, name in widths.get(width, {}).items():
                names[name.casefold().rstrip(".")] = names[name.casefold().removesuffix("-feira").rstrip(".")] = (
                    english[number]
                )
    return names


def _translated(cell: str, language: str) -> str | None:
    """None unless that makes it a day. A word after a number is a month, and any other a weekday."""
    text = text_of(cell)

    def english(word: re.Match[str]) -> str:
        key, follows_number = word[0].casefold().rstrip("."), re.search(r"\d[ .]*(de )?$", text[: word.start()])
        known = _names(language, "months" if follows_number else "days")
        return known.get(key) or ("-" if key in _RANGE_WORDS else "" if key == "de" else "?")

    result = _WORD.sub(english, text)
    return result if "?" not in result and (is_day(result) or date_range_of(result)) else None


class Language:
    """The languages that a workbook's days can still be in. Each sheet narrows them."""

    def __init__(self) -> None:
        self._possible = list(LANGUAGES)

    def choose(self, cell: Any) -> None:
        """By the setting `language`."""
        code = text_of(cell).casefold()[:2].replace("no", "nb")
        if len(text_of(cell).replace("_", "-").partition("-")[0]) != 2 or code not in (*LANGUAGES, "en"):
            hint = suggestion(code, LANGUAGES) or f"; use one of en, {', '.join(LANGUAGES)}"
            raise InputError(f"unknown language {text_of(cell)!r:.40}{hint}")
        self._possible = [] if code == "en" else [code]

    def english_for(self, cells: Iterable[Any], are_headers: bool = False) -> dict[str, str]:
        """For those of the cells that name days in the language that explains most of them."""
        worded = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str) and _WORD.search(cell)))
        in_english = sum(bool(is_day(cell) or date_range_of(cell)) for cell in worded)
        if len(worded) == in_english or (are_headers and len(worded) < _FEWEST_HEADERS):
            return {}
        readings = {own: {cell: day for cell in worded if (day := _translated(cell, own))} for own in self._possible}
        most = max(map(len, readings.values()), default=0)
        if most <= in_english or (are_headers and most < _FEWEST_HEADERS):
            return {}
        best = {own: reading for own, reading in readings.items() if len(reading) == most}
        if are_headers:  # weekdays across stand in their order
            best = {own: reading for own, reading in best.items() if _are_in_order(reading.values())} or best
        self._possible, (reading, *others) = list(best), best.values()
        if doubtful := [cell for other in others for cell in reading if other.get(cell) != reading[cell]]:
            raise InputError(
                f"the day {text_of(doubtful[0])!r} differs between the languages {', '.join(best)}; "
                "add the setting `language`"
            )
        return reading


def _are_in_order(cells: Iterable[str]) -> bool:
    days = [own[0] for own in map(weekdays_of, cells) if own]
    return all((later - earlier) % 7 == 1 for earlier, later in pairwise(days))
