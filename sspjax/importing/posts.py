"""Which names are skills and posts, in a workbook whose need goes by shifts and that lists no activities."""

import re
from collections import Counter

from sspjax.importing.headers import Headed, resembles
from sspjax.importing.synonyms import POSTS, RANKS
from sspjax.spelling.cells import is_among, is_error, key_of, text_of, word_of
from sspjax.spelling.vocabulary import ALL, BLANK, NO, TICKS


def column_of_posts(cover: Headed, staff: Headed) -> int | None:
    """Where the staff's skills stand: under that header, or under the one that the cover has for its posts."""
    title = cover.header[cover.columns["who"]] if "who" in cover.columns else None
    alike = (index for index in staff.spare if word_of(staff.header[index]).removesuffix("s") == word_of(title))
    return staff.columns.get("skills", next(alike, None) if is_among(title, POSTS) else None)


def skills_and_posts(cover: Headed, staff: Headed) -> list[str]:
    """Those that the cover names come first."""
    asked = [text_of(cell) for cell in cover.cells(cover.columns["who"])] if "who" in cover.columns else []
    place, listed = column_of_posts(cover, staff), list[str]()
    for cell in (own for own in (staff.cells(place) if place is not None else ()) if not is_error(own)):
        parts = [cell] if key_of(cell) in map(key_of, asked) else re.split(r"[;,|/&+\n]|\band\b", str(cell))
        listed += [text_of(own) for own in parts if text_of(own) and not is_among(own, f"{ALL},{BLANK}")]
    are_posts = "who" in cover.columns and is_among(cover.header[cover.columns["who"]], POSTS)
    groups = {
        key_of(own) for index in staff.spare if index != place for own in (staff.header[index], *staff.cells(index))
    }
    known = {*map(key_of, listed), *_ticked_posts(cover, staff, are_posts)}
    posts = [own for own in asked if key_of(own) in known or (are_posts and key_of(own) not in groups)]
    # A slip is left out, and so becomes an error that suggests the right name.
    others = [own for own in listed if not any(resembles(key_of(own), key_of(post)) for post in posts)]
    return list({key_of(own): own for own in reversed([*posts, *others])}.values())[::-1]


def _ticked_posts(cover: Headed, staff: Headed, are_posts: bool) -> set[str]:
    """Columns of ticks of which a shift asks for several, and for nobody else: as keys."""
    if "skills" in staff.columns or not {"who", "shift"} <= cover.columns.keys():
        return set()
    ticked = {
        key_of(staff.header[index])
        for index in staff.spare
        if all(is_among(cell, f"{TICKS},{NO},{BLANK}") for cell in staff.cells(index))
        and not is_among(staff.header[index], RANKS)
    }
    pairs, shift = set[tuple[str, str]](), ""
    for _, row in cover.body:
        shift = key_of(row[cover.columns["shift"]]) or shift
        pairs.add((shift, key_of(row[cover.columns["who"]])))
    counts = Counter(shift for shift, who in pairs if who in ticked and (shift, "") not in pairs)
    return {who for shift, who in pairs if who in ticked and (are_posts or counts[shift] > 1)}
