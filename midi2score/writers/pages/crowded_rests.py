"""Give a height to the rests that Verovio would print over another voice's notes.

It moves a rest clear of one other voice, and expects the earlier voice's stems to go up. Heights
are in steps of the scale, and the lines of every staff lie on even ones.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from lxml import etree

from midi2score.writers.pages import octave_lines
from midi2score.writers.pages.times import timed

_LETTERS = "CDEFGAB"
_STEM, _HEAD, _REST = 7, 1, 3  # how far each reaches from its place
_FURTHEST = 40
_IS_FREE_REST = etree.XPath("type and rest[not(* or @measure)]")
_IS_FULL_NOTE = etree.XPath("pitch and not(grace)")


def place(score: Any) -> None:
    """Every note must have an id."""
    shifts = {name: line.octaves for line in octave_lines.find(score) for name in line.notes}
    for measure in score.xpath("part/measure[backup][note[rest][type]]"):
        staves = defaultdict(list)
        for _, time, note in timed(measure):
            if note.tag == "note" and note.get("print-object") != "no":
                staves[note.findtext("staff")].append((time, note))
        for symbols in staves.values():
            _place_in_bar(symbols, shifts)


def _place_in_bar(symbols: list[tuple[int, Any]], shifts: Mapping[str, int]) -> None:
    voices = list(dict.fromkeys(note.findtext("voice") for _, note in symbols))
    if len(voices) < 2 or not (rests := [pair for pair in symbols if _IS_FREE_REST(pair[1])]):
        return
    notes = [(time, note) for time, note in symbols if _IS_FULL_NOTE(note)]
    for time, rest in rests:
        voice, struck = rest.findtext("voice"), [note for at, note in notes if at == time]
        own = [(abs(at - time), note) for at, note in notes if note.findtext("voice") == voice]
        if own and struck and (len(voices) > 2 or _stems_meet(voice == voices[0], struck)):
            taken = {step for other in voices for step in _covered(other, struck, shifts)}
            wanted = _height(min(own, key=lambda pair: pair[0])[1], shifts)
            octave, letter = divmod(next(_free(wanted, taken), wanted), len(_LETTERS))
            etree.SubElement(rest.find("rest"), "display-step").text = _LETTERS[letter]
            etree.SubElement(rest.find("rest"), "display-octave").text = str(octave)


def _stems_meet(rest_is_above: bool, struck: list[Any]) -> bool:
    return any(note.findtext("stem") == ("up" if rest_is_above else "down") for note in struck)


def _height(note: Any, shifts: Mapping[str, int]) -> int:
    octave = int(note.findtext("pitch/octave")) - shifts.get(note.get("id"), 0)
    return len(_LETTERS) * octave + _LETTERS.index(note.findtext("pitch/step"))


def _covered(voice: str, struck: list[Any], shifts: Mapping[str, int]) -> range:
    """By the heads and the stem of that voice's chord."""
    if not (chord := [note for note in struck if note.findtext("voice") == voice]):
        return range(0)
    heights, stem = [_height(note, shifts) for note in chord], chord[0].findtext("stem")
    below, above = (_STEM if stem == way else _HEAD for way in ("down", "up"))
    return range(min(heights) - below, max(heights) + above + 1)


def _free(wanted: int, taken: set[int]) -> Iterator[int]:
    """The lines on which a rest is clear, the nearest first."""
    lines = range(max(0, wanted - _FURTHEST) // 2 * 2, wanted + _FURTHEST, 2)
    for line in sorted(lines, key=lambda line: abs(line - wanted)):
        if taken.isdisjoint(range(line - _REST + 1, line + _REST)):
            yield line
