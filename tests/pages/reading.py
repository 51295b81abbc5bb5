"""Read the pitches off SVG pages as a player would: by place, clef, key, accidental and 8va."""

import re
from collections import defaultdict

from lxml import etree

from tests import rules

HALF_SPACE = 90
# By SMuFL's number. A clef gives the step, counted from C0, of the line that it stands on.
CLEFS = {"E050": 32, "E07A": 32, "E052": 25, "E05C": 28, "E07B": 28, "E062": 24, "E07C": 24}
ALTERATIONS = {"E260": -1, "E261": 0, "E262": 1, "E263": 2, "E264": -2}
OCTAVES = {"E510": 1, "E511": 1, "E51C": 1, "E514": 2, "E515": 2, "E51D": 2}


def groups(element, kind):
    return element.xpath(f".//*[local-name()='g'][@class='{kind}']")


def signs(element):
    """Each sign's number, and where it stands."""
    return [
        (use.get("{http://www.w3.org/1999/xlink}href")[1:5], *numbers(use.get("transform"))[:2])
        for use in element.iter("{*}use")
    ]


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def misprints(musicxml, pages):
    """The ids of the notes that a player would read otherwise than the MusicXML has them."""
    written, shifted, above = {}, set(), 0
    for part in rules.read(musicxml).root.iter("part"):
        for note in part.xpath("measure/note[pitch][not(.//fret)]"):
            step = 7 * int(note.findtext("pitch/octave")) + "CDEFGAB".index(note.findtext("*/step"))
            tied = note.find("tie[@type='stop']") is not None
            staff = above + int(note.findtext("staff", 1)) - 1
            written[note.get("id")] = staff, step, int(note.findtext("pitch/alter", 0)), tied
        for shift in part.xpath(".//octave-shift[@type='up' or @type='down']"):
            staff = above + int(shift.getparent().getparent().findtext("staff", 1)) - 1
            shifted.add((staff, 1 if shift.get("type") == "down" else -1))
        above += int(part.findtext("measure/attributes/staves", 1))
    read = {}
    for system in (one for page in pages for one in groups(etree.fromstring(page), "system")):
        read |= _read_system(system, written, shifted)
    return [
        name
        for name, (_, step, alter, tied) in written.items()
        if name not in read or read[name][0] != step or (read[name][1] != alter and not tied)
    ]


def _read_system(system, written, shifted):
    bars = [groups(measure, "staff") for measure in groups(system, "measure")]
    middles = [numbers(staff[2].get("d"))[1] for staff in bars[0]]
    clefs, keys, lines = defaultdict(list), defaultdict(list), defaultdict(list)

    def nearest(y):
        return min(range(len(middles)), key=lambda staff: abs(middles[staff] - y))

    for code, x, y in (sign for clef in groups(system, "clef") for sign in signs(clef)):
        if code in CLEFS:
            clefs[nearest(y)].append((x, CLEFS[code] + y / HALF_SPACE))
    for index, staff in (pair for bar in bars for pair in enumerate(bar)):
        for key in filter(None, map(signs, groups(staff, "keySig"))):
            keys[index].append((key[0][1], sum(ALTERATIONS[code] for code, *_ in key)))
    for line in system.xpath(".//*[@class='octave' or starts-with(@class, 'octave ')]"):
        [(code, x, y)] = [sign for sign in signs(line) if sign[0] in OCTAVES]
        ends = [n for path in line.iter("{*}path", "{*}polyline") for n in _xs(path)]
        # It is the nearest staff's, among those that have lines on that side.
        sides = [(staff, up) for staff, up in shifted if (middles[staff] - y) * up > 0]
        staff, up = min(sides, key=lambda side: abs(middles[side[0]] - y))
        lines[staff].append((x - 2 * HALF_SPACE, max([x, *ends]), up * OCTAVES[code]))
    read = {}
    for measure in groups(system, "measure"):
        heads = [
            (*signs(groups(note, "notehead")[0])[0][1:], note)
            for note in groups(measure, "note")
            if note.get("id") in written
        ]
        altered = {}
        for x, y, note in sorted(heads, key=lambda head: head[0]):
            staff = written[note.get("id")][0]
            step = round(max(c for c in clefs[staff] if c[0] < x)[1] - y / HALF_SPACE)
            step += sum(
                7 * octaves
                for start, end, octaves in lines[staff]
                if start <= x <= end - HALF_SPACE
            )
            for code, *_ in (sign for one in groups(note, "accid") for sign in signs(one)):
                altered[staff, step] = ALTERATIONS[code]
            fifths = max([(-1, 0), *(key for key in keys[staff] if key[0] < x)])[1]
            in_key = (fifths - "FCGDAEB".index("CDEFGAB"[step % 7]) + 6) // 7
            read[note.get("id")] = step, altered.get((staff, step), in_key)
    return read


def _xs(path):
    return numbers(path.get("d") or path.get("points"))[::2]
