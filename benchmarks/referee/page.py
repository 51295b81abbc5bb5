"""Count what a score puts on the page, right or wrong."""

from collections import defaultdict

from midi2score.musicxml.file import Element

TINY = ("64th", "128th", "256th")


def symbols(root: Element) -> int:
    """Printed note heads and rests."""
    return int(root.xpath("count(part/measure/note[not(@print-object='no')])"))


def fuss(root: Element) -> int:
    """64ths, 32nd rests, rests and ties in tuplets, and rests on a staff that voices share."""
    return sum(map(_fuss, root.iterfind("part/measure")))


def _fuss(measure: Element) -> int:
    count, voices, plain_rests = 0, defaultdict(set), []
    for element in measure.iterchildren("note"):
        note = {child.tag: child.text for child in element}
        if element.get("print-object") == "no" or "grace" in note or "chord" in note:
            continue
        if "pitch" in note:
            voices[note.get("staff")].add(note.get("voice"))
        kind, rest = note.get("type"), "rest" in note
        broken_tuplet = "time-modification" in note and (rest or "tie" in note)
        if kind in TINY or (rest and kind == "32nd") or broken_tuplet:
            count += 1
        elif rest:
            plain_rests.append(note.get("staff"))
    return count + sum(len(voices[staff]) > 1 for staff in plain_rests)
