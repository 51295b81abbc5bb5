"""Which bars differ between two revisions. It goes by their MusicXML, so it misses no symbol."""

import re
from difflib import SequenceMatcher
from fractions import Fraction

_DIVISIONS = re.compile(rb"<divisions>(\d+)</divisions>")
_LENGTH = re.compile(rb"<(?:duration|offset)[^>]*>(-?\d+)<")
_ONLY_HEARD = re.compile(rb"<sound [^>]*/>\s*")


def changed_bars(old: bytes, new: bytes) -> list[int]:
    """Bars of the new score, counted from 0. One that has gone counts as the bar after it."""
    exact = set(_DIVISIONS.findall(old)) == set(_DIVISIONS.findall(new))
    before, after = (_bars(score, exact) for score in (old, new))
    if len(before) == len(after):
        return [bar for bar, own in enumerate(after) if own != before[bar]]
    changed = set[int]()
    for kind, _, _, start, end in SequenceMatcher(None, before, after, False).get_opcodes():
        if kind != "equal":
            changed.update(range(start, end) or [min(start, len(after) - 1)])
    return sorted(changed)


def _bars(musicxml: bytes, exact: bool) -> list[int]:
    """A hash of each bar of all parts. Unless `exact`, durations are compared in quarters."""
    parts = []
    for part in _ONLY_HEARD.sub(b"", musicxml).split(b"</part>")[:-1]:
        if not exact and (divisions := _DIVISIONS.search(part)):
            pieces = _LENGTH.split(_DIVISIONS.sub(b"", part))
            pieces[1::2] = [b"%r" % Fraction(int(n), int(divisions[1])) for n in pieces[1::2]]
            part = b"".join(pieces)
        parts.append([bar.partition(b">")[2] for bar in part.split(b"<measure ")[1:]])
    return [hash(bar) for bar in zip(*parts, strict=True)]
