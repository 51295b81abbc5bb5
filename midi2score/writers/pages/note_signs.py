"""Signs that Verovio reads but does not draw: triangular heads, bends, scoops and falls."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from lxml import etree

from midi2score.writers.pages.text import SVG


class Drawing(NamedTuple):
    path: str  # from the left edge of a head, in Verovio's units: 180 to a staff space
    filled: bool = False
    is_head: bool = False


_CURVES = {
    "bend": Drawing("m300 0 q260 0 260 -330 m-50 110 l50 -120 l50 120"),
    "scoop": Drawing("m-50 20 q-60 190 -270 210"),
    "falloff": Drawing("m290 10 q240 30 280 320"),
}
_TRIANGLE = "m10 80 h206 l-103 -170 z"
_TO_AN_UP_STEM = Drawing("m217 80 v-120")  # which starts where a round head would meet it
_HOLLOW = ("half", "whole", "breve")
_THICKNESS = "20"


def find(score: Any) -> dict[str, list[Drawing]]:
    """What to draw at each note of the MusicXML that needs anything, by its id."""
    drawings = defaultdict(list)
    for sign in score.iter(*_CURVES):
        if sign.find("release") is None:
            drawings[next(sign.iterancestors("note")).get("id")].append(_CURVES[sign.tag])
    for note in score.xpath("part/measure/note[notehead='triangle']"):
        first = note.xpath("(. | preceding-sibling::note)[not(chord)][last()]")[0]
        own = drawings[note.get("id")]
        own.append(Drawing(_TRIANGLE, note.findtext("type") not in _HOLLOW, is_head=True))
        if note.findtext("type") not in _HOLLOW[1:] and first.findtext("stem") == "up":
            own.append(_TO_AN_UP_STEM)
    return dict(drawings)


def draw(page: Any, drawings: dict[str, list[Drawing]]) -> None:
    """Tablature has no heads, and leaves the signs to the staff above it."""
    for head in page.xpath("//*[@class='notehead']/*[1]") if drawings else ():
        group = head.getparent()
        place = re.search(r"translate\(([^)]+)\)", head.get("transform", ""))
        for path, filled, is_head in drawings.get(group.getparent().get("id"), ()) if place else ():
            style = {"fill": "currentColor" if filled else "none", "stroke-width": _THICKNESS}
            etree.SubElement(group, f"{SVG}path", style, d=f"M{place and place[1]} {path}")
            if is_head:
                group.remove(head)
