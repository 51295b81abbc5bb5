"""Named checks that a written MusicXML file is well formed as music, and a reader for its notes.

`check(musicxml)` asserts all of them. `attacks(musicxml)` lists what the file plays. Neither uses
music21 or any code of the package.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from lxml import etree

from tests.schema import schema_errors

TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")


class Head(NamedTuple):
    """A note head or a rest. Times are in quarter notes from the start of the score."""

    part: str
    bar: int
    voice: str
    onset: Fraction
    value: Fraction
    pitch: int | None  # sounding, or a drum's MIDI number
    element: etree._Element

    def has(self, path):
        return self.element.find(path) is not None

    @property
    def staff(self):
        return self.element.findtext("staff") or "1"


class Bar(NamedTuple):
    part: str
    index: int
    full: Fraction  # by the time signature
    length: Fraction


class Attack(NamedTuple):
    onset: Fraction
    pitch: int
    value: Fraction  # ties joined; 0 for a grace note


class Reading(NamedTuple):
    root: etree._Element
    heads: list[Head]
    bars: list[Bar]


def read(musicxml):
    reading = Reading(etree.fromstring(musicxml), [], [])
    drums = {
        entry.get("id"): int(entry.findtext("midi-unpitched")) - 1
        for entry in reading.root.iterfind(".//midi-instrument[midi-unpitched]")
    }
    for part in reading.root.iterfind("part"):
        _read_part(part, drums, reading)
    return reading


def _read_part(part, drums, reading):
    divisions = int(part.findtext(".//divisions"))
    shift = int(part.findtext(".//chromatic") or 0) + 12 * int(
        part.findtext(".//octave-change") or 0
    )
    # Tablature repeats the notes of the staff above it.
    tablature = set(part.xpath(".//clef[sign='TAB']/@number"))
    start = Fraction(0)
    for index, measure in enumerate(part.iterfind("measure")):
        if (time := measure.find("attributes/time")) is not None:
            full = Fraction(4 * int(time.findtext("beats")), int(time.findtext("beat-type")))
        place = length = Fraction(0)
        for element in measure.iterchildren("note", "forward", "backup"):
            value = Fraction(int(element.findtext("duration") or 0), divisions)
            if element.tag == "backup":
                place -= value
            elif element.find("chord") is None:
                onset, place = start + place, place + value
                length = max(length, place)
            if element.tag == "note" and (element.findtext("staff") or "1") not in tablature:
                voice, pitch = element.findtext("voice"), _pitch(element, shift, drums)
                reading.heads.append(
                    Head(part.get("id"), index, voice, onset, value, pitch, element)
                )
        reading.bars.append(Bar(part.get("id"), index, full, length))
        start += length


def _pitch(note, shift, drums):
    if note.find("unpitched") is not None:
        return drums[note.find("instrument").get("id")]
    if (pitch := note.find("pitch")) is None:
        return None
    natural = 12 * (int(pitch.findtext("octave")) + 1) + "C D EF G A B".index(
        pitch.findtext("step")
    )
    return natural + int(pitch.findtext("alter") or 0) + shift


def attacks(musicxml):
    """Every struck note, in order of onset and pitch."""
    found, held = [], defaultdict(list)
    for head in read(musicxml).heads:
        if head.pitch is None or head.has("cue"):
            continue
        if head.has("tie[@type='stop']"):
            index = held[head.part, head.voice, head.pitch].pop(0)
            found[index] = found[index]._replace(value=found[index].value + head.value)
        else:
            index = len(found)
            found.append(Attack(head.onset, head.pitch, head.value))
        if head.has("tie[@type='start']"):
            held[head.part, head.voice, head.pitch].append(index)
    return sorted(found)


def order_of_playing(musicxml):
    """The bars, counted from 0, as a player takes them. After a jump, nothing is repeated."""
    measures = etree.fromstring(musicxml).find("part").findall("measure")
    endings, numbers = [], None
    for measure in measures:
        if (start := measure.find("barline/ending[@type='start']")) is not None:
            numbers = [int(number) for number in start.get("number").split(",")]
        endings.append(numbers)
        numbers = None if measure.xpath("barline/ending[@type!='start']") else numbers

    def marked(sign):
        return [at for at, one in enumerate(measures) if one.xpath(f"direction/sound[@{sign}]")]

    order, at, opening, turn, jumped = [], 0, 0, 1, False
    while at < len(measures):
        if measures[at].xpath("barline/repeat[@direction='forward']") and at != opening:
            opening, turn = at, 1
        if endings[at] and (1 in endings[at] if jumped else turn not in endings[at]):
            at += 1
            continue
        order.append(at)
        back = measures[at].find("barline/repeat[@direction='backward']")
        if back is not None and not jumped and turn < int(back.get("times", 2)):
            at, turn = opening, turn + 1
        elif not jumped and at in marked("dalsegno") + marked("dacapo"):
            at, jumped = min(marked("segno"), default=0), True
        elif jumped and at in marked("fine"):
            break
        elif jumped and at in marked("tocoda"):
            [at], jumped = marked("coda"), False
            opening, turn = at, 1
        else:
            at += 1
    return order


def played_out(musicxml):
    """Every struck note, with the repeats and jumps taken."""
    reading = read(musicxml)
    lengths = [bar.length for bar in reading.bars if bar.part == reading.bars[0].part]
    starts, by_bar = list(accumulate(lengths, initial=0)), defaultdict(list)
    for attack in attacks(musicxml):
        by_bar[bisect_right(starts, attack.onset) - 1].append(attack)
    found, now = [], 0
    for bar in order_of_playing(musicxml):
        found += [one._replace(onset=one.onset - starts[bar] + now) for one in by_bar[bar]]
        now += lengths[bar]
    return found


def _voice_bars(reading):
    """The chords and rests of each voice of each bar, by their first heads."""
    voices = defaultdict(list)
    for head in reading.heads:
        if not head.has("chord"):
            voices[head.part, head.bar, head.voice].append(head)
    return voices.items()


def voices_fill_their_bars(reading):
    """A bar has one length in all parts, and no voice overlaps itself. A voice may have gaps."""
    lengths = {}
    for bar in reading.bars:
        length = lengths.setdefault(bar.index, bar.length)
        if bar.length != length or not 0 < length <= bar.full:
            yield bar
    for _, heads in _voice_bars(reading):
        yield from (b for a, b in pairwise(heads) if b.onset < a.onset + a.value)


def staves_are_never_blank(reading):
    """At every moment, each staff shows a note or a rest, or its voice is on the other staff."""
    homes, staves = defaultdict(set), defaultdict(list)
    for head in reading.heads:
        if head.staff in ("1", "2"):
            homes[head.part, head.voice].add(head.staff)
    for head in reading.heads:
        for staff in homes[head.part, head.voice] | {head.staff}:
            staves[head.part, staff].append((head.onset, head.value))
    end = max(head.onset + head.value for head in reading.heads)
    for staff, stretches in staves.items():
        reach = 0
        for onset, value in [*sorted(stretches), (end, 0)]:
            if onset > reach:
                yield staff, reach
            reach = max(reach, onset + value)


def values_match_their_symbols(reading):
    for head in reading.heads:
        note = head.element
        if head.value and not head.has("rest[@measure]"):
            shown = Fraction(8, 2 ** TYPES.index(note.findtext("type")))
            shown *= 2 - Fraction(1, 2 ** len(note.findall("dot")))
            shown *= int(note.findtext("time-modification/normal-notes") or 1)
            if shown != head.value * int(note.findtext("time-modification/actual-notes") or 1):
                yield head


def ties_join_equal_pitches(reading):
    def ends(kind, delay):
        return Counter(
            (h.part, h.voice, h.onset + delay * h.value, h.pitch, h.element.findtext("pitch/step"))
            for h in reading.heads
            if h.has(f"tie[@type='{kind}']") and h.has(f"notations/tied[@type='{kind}']")
        )

    starts, stops = ends("start", 1), ends("stop", 0)
    yield from (starts - stops) + (stops - starts)


def tuplets_close(reading):
    """Each tuplet starts, holds just what it says, and stops within its bar."""
    for where, heads in _voice_bars(reading):
        owed = 0
        for head in (head for head in heads if head.value):
            if (normal := head.element.find(".//tuplet[@type='start']/tuplet-normal")) is not None:
                unit = Fraction(8, 2 ** TYPES.index(normal.findtext("tuplet-type")))
                if owed:
                    yield where
                owed = int(normal.findtext("tuplet-number")) * unit
            if bool(owed) != _in_tuplet(head):
                yield where
            if owed and head.has(".//tuplet[@type='stop']") != (owed == head.value):
                yield where
            owed = owed and owed - head.value
        if owed:
            yield where


def _in_tuplet(head):
    """The two notes of a tremolo are each printed at twice their value, and that is no tuplet."""
    actual, normal = (
        int(head.element.findtext(f"time-modification/{side}-notes") or 1)
        for side in ("actual", "normal")
    )
    paired = head.has(".//tremolo[@type='start']") or head.has(".//tremolo[@type='stop']")
    return actual != normal * (2 if paired else 1)


def beams_close(reading):
    """Each beam begins and ends within its bar, and its stems on one staff point one way."""
    for where, heads in _voice_bars(reading):
        running = {}
        for head in heads:
            stem = head.element.findtext("stem")
            for beam in head.element.iterfind("beam"):
                level = bool(head.value), beam.get("number")
                stems = running.pop(level, {})
                if bool(stems) != (beam.text in ("continue", "end")):
                    yield where
                if stems.setdefault(head.staff, stem) != stem:
                    yield where
                if beam.text in ("begin", "continue"):
                    running[level] = stems
        if running:
            yield where


def lines_close(reading):
    """Octave lines and pedal lines stop as often as they start."""
    for part in reading.root.iterfind("part"):
        for tag in ("octave-shift", "pedal"):
            kinds = Counter(line.get("type") for line in part.iter(tag))
            if kinds["stop"] != kinds["start"] + kinds["up"] + kinds["down"]:
                yield part.get("id"), tag


def accidentals_give_the_pitch(reading):
    """A reader who follows the signature and the accidentals plays every note as meant.

    A slash has no pitch to read.
    """
    signatures, altered = {}, {}
    for head in sorted(reading.heads, key=lambda head: (head.onset, head.value > 0)):
        note = head.element
        if (fifths := note.getparent().findtext("attributes/key/fifths")) is not None:
            signatures[head.part] = int(fifths)
        read_elsewhere = head.has("tie[@type='stop']") or head.has(".//fret")
        if head.has("pitch") and not read_elsewhere and note.findtext("notehead") != "slash":
            step, alter = note.findtext("pitch/step"), int(note.findtext("pitch/alter") or 0)
            place = head.part, head.bar, head.staff, step, note.findtext("pitch/octave")
            in_key = (signatures[head.part] - "FCGDAEB".index(step) + 6) // 7
            if not head.has("accidental") and alter != altered.get(place, in_key):
                yield head
            altered[place] = alter


RULES = (
    voices_fill_their_bars,
    staves_are_never_blank,
    values_match_their_symbols,
    ties_join_equal_pitches,
    tuplets_close,
    beams_close,
    lines_close,
    accidentals_give_the_pitch,
)


def faults(musicxml):
    """A line for each rule that the bytes of a MusicXML file break."""
    reading = read(musicxml)
    broken = [f"{rule.__name__}: {found[0]}" for rule in RULES if (found := list(rule(reading)))]
    return schema_errors(musicxml) + broken


def check(musicxml):
    found = faults(musicxml)
    assert not found, found
