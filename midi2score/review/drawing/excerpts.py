"""Some bars of a MusicXML score as a score of their own, which is far quicker to lay out."""

from collections.abc import Collection
from typing import Any

from lxml import etree

# What holds until it is changed, in the order that MusicXML wants.
_LASTING = ("divisions", "key", "time", "staves", "clef", "staff-details", "transpose")
_ONLY_ON_THE_FIRST_PAGE = ("work", "movement-title", "creator", "rights", "credit")


def excerpt(musicxml: bytes, bars: range, lines: Collection[int] = ()) -> bytes:
    """Bars count from 0, and `lines` start systems. The first looks as at the head of a page."""
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
    score = etree.fromstring(_emptied(musicxml, bars), parser)
    for part in score.iterfind("part"):
        measures = part.findall("measure")
        start = min(bars.start, len(measures) - 1)
        for measure in measures if lines else measures[start : start + 1]:
            etree.strip_elements(measure, "print")
        if start:
            _restate(measures[:start], measures[start])
        for bar in (bar for bar in lines if start < bar < len(measures)):
            measures[bar].insert(0, etree.Element("print", {"new-system": "yes"}))
        del part[max(bars.stop, start + 1) :], part[:start]
    if bars.start:
        etree.strip_elements(score, *_ONLY_ON_THE_FIRST_PAGE)
        for listed in score.iterfind("part-list/score-part"):
            listed.find("part-name").text = listed.findtext("part-abbreviation")
    return bytes(etree.tostring(score))


def _emptied(musicxml: bytes, bars: range) -> bytes:
    """Without the contents of the bars that have no bearing on those, which are slow to parse."""
    *parts, end = musicxml.split(b"</part>")
    for index, part in enumerate(parts):
        measures = part.split(b"</measure>")
        for bar, text in enumerate(measures[1:-2], 1):
            if bar >= bars.stop or (bar < bars.start and b"<attributes" not in text):
                measures[bar] = b"<measure>"
        parts[index] = b"</measure>".join(measures)
    return b"</part>".join([*parts, end])


def _restate(earlier: list[Any], first: Any) -> None:
    """Open the bar with the signatures and clefs that hold there."""
    opening = first.xpath("attributes[not(preceding-sibling::note or preceding-sibling::forward)]")
    before = [attributes for measure in earlier for attributes in measure.iterfind("attributes")]
    holding = {
        (element.tag, element.get("number", "")): element
        for attributes in (*before, *opening)
        for element in attributes
        if element.tag in _LASTING
    }
    if all(attributes.find("time") is None for attributes in opening):
        holding["time", ""].set("print-object", "no")
    restated = etree.Element("attributes")
    for tag, number in sorted(holding, key=lambda name: (_LASTING.index(name[0]), name[1])):
        restated.append(holding[tag, number])
    for attributes in opening:
        first.remove(attributes)
    first.insert(0, restated)
