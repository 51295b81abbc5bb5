"""What Verovio's MusicXML reader gets wrong, mended in its own format, MEI.

A score that needs it is read, written as MEI, changed, and read again. Bars are counted from 0,
and staves from 1 through the whole score.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from lxml import etree

from midi2score.engraving.spacing import rest_width
from midi2score.model.score import HIDE_EMPTY_FROM
from midi2score.writers.pages import bar_repeats, octave_lines
from midi2score.writers.pages.times import with_staves

MEI = "{http://www.music-encoding.org/ns/mei}"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"

_ACCIDENTALS = {"flat-flat": "ff", "flat": "f", "natural": "n", "sharp": "s", "double-sharp": "x"}
_JUMP_SIGNS = {"segno": "\ue047", "coda": "\ue048"}  # SMuFL
_TEMPO_WORDS = re.compile(r"Swing|Play \d|rit\.|accel\.|a tempo")
_WIDE_MARKS = (
    "*[local-name()='tempo' or local-name()='dir' or local-name()='repeatMark'"
    " or local-name()='reh' and string-length(normalize-space()) > 2]"
)

Change = Callable[[Any], None]  # to the root of the MEI


def needed(score: Any) -> list[Change]:
    """The changes that this MusicXML calls for. It is altered where they need that."""
    changes: list[Change] = []
    if bar_repeats.mark(score):
        changes.append(bar_repeats.set_signs)
    if rests := _join_long_rests(score):
        changes.append(partial(_set_long_rests, rests))
    if keys := _uneven_keys(score):
        changes.append(partial(_set_keys, keys))
    if lines := octave_lines.find(score):
        changes.append(partial(_set_octave_lines, lines))
    tuned = "measure/attributes/staff-details[@number='{}']/staff-tuning"
    if paired := [str(own[1]) for part, own in with_staves(score) if part.xpath(tuned.format(2))]:
        changes.append(partial(_bracket_tablature, paired))
    if alone := [str(own[0]) for part, own in with_staves(score) if part.xpath(tuned.format(1))]:
        changes.append(partial(_shrink_text, alone))
    if score.find("part/measure/attributes/part-symbol[@bottom-staff]") is not None:
        changes.append(_brace_manuals)
    if score.find("part/measure/harmony") is not None:
        changes.append(_raise_tempo)
    if score.xpath("part/measure/direction/direction-type[segno or coda]"):
        changes.append(_raise_jump_signs)
    if staves := _right_hands_with_dynamics(score):
        changes.append(partial(_centre_dynamics, staves))
    if accidentals := _mordent_accidentals(score):
        changes.append(partial(_set_mordents, accidentals))
    if score.find("part/measure/direction/sound[@sostenuto-pedal]") is not None:
        changes.append(_align_sostenuto)
    if len(score.findall("part")) >= HIDE_EMPTY_FROM:
        changes.append(_hide_resting_staves)
    return changes


def changed(mei: str, changes: list[Change]) -> str:
    root = etree.fromstring(mei.encode(), etree.XMLParser(huge_tree=True))
    root.remove(root.find(f"{MEI}meiHead"))  # its date would change the checksum, and so each id
    for change in changes:
        change(root)
    return str(etree.tostring(root, encoding="unicode"))


def _uneven_keys(score: Any) -> dict[int, dict[int, int]]:
    """By bar, the new signature of each staff, where they are not all alike.

    Those of transposing instruments and drums differ, but Verovio gives all the first part's.
    """
    changes: dict[int, dict[int, int]] = defaultdict(dict)
    staves = 0
    for part, own in with_staves(score):
        staves = own[-1]
        for bar, measure in enumerate(part.iter("measure")):
            if bar and (fifths := measure.findtext("attributes/key/fifths")):
                changes[bar] |= dict.fromkeys(own, int(fifths))
    return {
        bar: keys
        for bar, keys in changes.items()
        if len(keys) < staves or len(set(keys.values())) > 1
    }


def _set_keys(changes: dict[int, dict[int, int]], root: Any) -> None:
    for bar, measure in enumerate(root.findall(f".//{MEI}measure")):
        if bar not in changes:
            continue
        definition = measure.getprevious()
        if definition is None or definition.tag != f"{MEI}scoreDef":
            definition = etree.Element(f"{MEI}scoreDef")
            measure.addprevious(definition)
        etree.strip_elements(definition, f"{MEI}keySig")
        group = etree.SubElement(definition, f"{MEI}staffGrp")
        for staff, fifths in changes[bar].items():
            signature = f"{abs(fifths)}{'s' if fifths > 0 else 'f'}" if fifths else "0"
            staff_definition = etree.SubElement(group, f"{MEI}staffDef", n=str(staff))
            etree.SubElement(staff_definition, f"{MEI}keySig", sig=signature)


def _join_long_rests(score: Any) -> dict[str, str]:
    """Make each multi-bar rest one bar. Returns their counts, by the id of the rest.

    Verovio would lose the signatures and marks in such bars.
    """
    counts = {}
    for number, style in enumerate(score.findall("part/measure/attributes/measure-style")):
        attributes, count = style.getparent(), style.findtext("multiple-rest")
        first = attributes.getparent()
        if not count or (rest := first.find("note[rest]")) is None:
            continue
        attributes.remove(style)
        for later in list(islice(first.itersiblings("measure"), int(count) - 1)):
            first.extend(later.xpath("direction | attributes | barline"))
            later.getparent().remove(later)
        rest.set("id", f"long{number}")
        counts[rest.get("id")] = count
    return counts


def _set_long_rests(counts: dict[str, str], root: Any) -> None:
    for bar in root.xpath("//*[local-name()='measure'][.//*[starts-with(@xml:id, 'long')]]"):
        rests = bar.findall(f".//{MEI}mRest")  # one on each staff
        for count in {counts.get(rest.get(XML_ID)) for rest in rests} - {None}:
            for rest in rests:
                rest.tag = f"{MEI}multiRest"
                rest.set("num", count)
                if marks := bar.xpath(_WIDE_MARKS):  # or they would run into the count
                    letters = max(len(" ".join("".join(own.itertext()).split())) for own in marks)
                    rest.set("width", f"{2 * rest_width(letters):.0f}vu")


def _set_octave_lines(lines: list[octave_lines.OctaveLine], root: Any) -> None:
    """Verovio goes by the order in the file, both for a line's ends and for the notes it shifts."""
    etree.strip_elements(root, f"{MEI}octave")
    notes = {note.get(XML_ID): note for note in root.iter(f"{MEI}note")}
    for note in notes.values():
        if sounding := note.attrib.pop("oct.ges", None):
            note.set("oct", sounding)
    for staff, octaves, ids in lines:
        under = [notes[name] for name in ids]
        for note in under:
            note.set("oct.ges", note.get("oct"))
            note.set("oct", str(int(note.get("oct")) - octaves))
        line = {"dis": str(7 * abs(octaves) + 1), "dis.place": "above" if octaves > 0 else "below"}
        line |= {"staff": str(staff), "startid": f"#{ids[0]}", "endid": f"#{ids[-1]}"}
        etree.SubElement(next(under[0].iterancestors(f"{MEI}measure")), f"{MEI}octave", line)


def _bracket_tablature(paired: list[str], root: Any) -> None:
    """Verovio braces any two staves of a part, and gives tablature a time signature and rests."""
    for staff in root.iterfind(f".//{MEI}staffDef[{MEI}tuning]"):
        if staff.get("n") not in paired:
            continue
        for symbol in staff.getparent().iterfind(f"{MEI}grpSym"):
            symbol.set("symbol", "bracket")
        etree.strip_elements(staff, f"{MEI}meterSig")
        staff.set("spacing", "4vu")  # half spaces; it also keeps room for stems, which ours lacks
        for bar in root.iterfind(f".//{MEI}staff[@n='{staff.get('n')}']"):
            for rest in bar.iter(f"{MEI}rest", f"{MEI}mRest", f"{MEI}multiRest"):
                rest.tag = f"{MEI}space" if rest.tag == f"{MEI}rest" else f"{MEI}mSpace"


def _brace_manuals(root: Any) -> None:
    """Verovio takes an organ's brace and barlines down through the pedals' staff."""
    for group in root.findall(f".//{MEI}staffGrp[{MEI}grpSym]"):
        staves, brace = group.findall(f"{MEI}staffDef"), group.find(f"{MEI}grpSym")
        if len(staves) == 3 and brace.get("symbol") == "brace":
            manuals = etree.Element(f"{MEI}staffGrp", {"bar.thru": "true"})
            staves[0].addprevious(manuals)
            manuals.extend([brace, *staves[:2]])
            group.set("bar.thru", "false")


def _shrink_text(staves: list[str], root: Any) -> None:
    """Verovio sizes the text over tablature by the wider spaces of its staff."""
    for mark in root.iter(*(f"{MEI}{tag}" for tag in ("dir", "dynam", "harm", "reh", "tempo"))):
        if mark.get("staff") in staves:
            smaller = etree.Element(f"{MEI}rend", fontsize="60%")
            smaller.text, mark.text = mark.text, None
            smaller.extend(list(mark))
            mark.append(smaller)


def _align_sostenuto(root: Any) -> None:
    """Verovio ends the word where the pedal goes down."""
    for words in root.iterfind(f".//{MEI}dir[@type='sostenuto-pedal']/{MEI}rend"):
        words.set("halign", "left")


def _mordent_accidentals(score: Any) -> dict[str, dict[str, str]]:
    """MEI's attributes for them, by the id of the note. Verovio reads only those of other signs."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for mark in score.xpath("//ornaments[mordent or inverted-mordent]/accidental-mark"):
        side = "accidlower" if mark.get("placement") == "below" else "accidupper"
        if mark.text in _ACCIDENTALS:
            found[next(mark.iterancestors("note")).get("id")][side] = _ACCIDENTALS[mark.text]
    return found


def _set_mordents(accidentals: dict[str, dict[str, str]], root: Any) -> None:
    first_notes = {
        chord.get(XML_ID): chord.find(f"{MEI}note") for chord in root.iter(f"{MEI}chord")
    }
    for mordent in root.iter(f"{MEI}mordent"):
        name = mordent.get("startid", "").removeprefix("#")
        name = first_notes[name].get(XML_ID) if name in first_notes else name
        mordent.attrib.update(accidentals.get(name, {}))


def _raise_tempo(root: Any) -> None:
    """Verovio puts tempo marks and words under chord symbols, and rehearsal marks over them."""
    for mark in root.iter(f"{MEI}tempo", f"{MEI}dir"):
        words = "".join(mark.itertext()).strip()
        if mark.tag == f"{MEI}tempo" or (_TEMPO_WORDS.match(words) and not mark.get("extender")):
            for style in mark.iterfind(f"{MEI}rend[@fontstyle='italic']"):
                style.set("fontweight", "normal")
            mark.tag = f"{MEI}reh"
            for name in ("mm", "mm.unit", "mm.dots", "midi.bpm", "vgrp"):
                mark.attrib.pop(name, None)
            left = etree.Element(f"{MEI}rend", halign="left")  # or it is centred on its note
            left.text, mark.text = mark.text, None
            left.extend(list(mark))
            mark.append(left)


def _raise_jump_signs(root: Any) -> None:
    """A player must find them at a glance, but Verovio's are small and under the chord symbols."""
    for mark in root.findall(f".//{MEI}repeatMark"):
        if (sign := _JUMP_SIGNS.get(mark.get("func"))) and not "".join(mark.itertext()).strip():
            mark.tag = f"{MEI}reh"
            del mark.attrib["func"]
            style = {"glyph.auth": "smufl", "fontsize": "150%"}
            etree.SubElement(mark, f"{MEI}rend", style).text = sign


def _right_hands_with_dynamics(score: Any) -> list[str]:
    return [
        str(staves[0])
        for part, staves in with_staves(score)
        if len(staves) >= 2
        and part.find("measure/attributes/staff-details/staff-tuning") is None
        and part.find("measure/note/lyric") is None
        and part.find("measure/direction/direction-type/dynamics") is not None
    ]


def _centre_dynamics(staves: list[str], root: Any) -> None:
    """Verovio hangs those of a grand staff close under the right hand."""
    for mark in root.iter(f"{MEI}dynam", f"{MEI}hairpin", f"{MEI}dir"):
        if (staff := mark.get("staff")) in staves and mark.get("place") == "below":
            mark.attrib.update({"staff": f"{staff} {int(staff) + 1}", "place": "between"})


def _hide_resting_staves(root: Any) -> None:
    """Verovio hides any staff without notes, so an unseen note keeps one with marks or signs."""
    root.find(f".//{MEI}scoreDef").set("optimize", "true")
    for bar in root.iter(f"{MEI}measure"):
        marks = bar.iterchildren(
            f"{MEI}harm", f"{MEI}reh", f"{MEI}tempo", f"{MEI}dir", f"{MEI}repeatMark"
        )
        signs = bar.xpath("*[*/*[starts-with(@xml:id, 'repeated-')]]/@n")
        for number in {*signs, *(mark.get("staff") for mark in marks)}:
            for staff in bar.iterfind(f"{MEI}staff[@n='{number}']"):
                if staff.find(f".//{MEI}note") is None:
                    unseen = {"grace": "unknown", "dur": "1", "loc": "4", "visible": "false"}
                    layer = etree.SubElement(staff, f"{MEI}layer", n="99")  # no extender runs to it
                    etree.SubElement(layer, f"{MEI}note", unseen)
