"""Walk through the bars of a MusicXML score, with all its parts in step."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from midi2score.errors import InputError
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.musicxml.file import Element
from midi2score.musicxml.notation import Harmony, Measure, NotatedNote, Notation, Ticks

PLACES = {step: place for place, step in enumerate("FCGDAEB", -1)}  # on the line of fifths
SIGNS = {
    "staccato": Sign.STACCATO,
    "staccatissimo": Sign.STACCATO,
    "arpeggiate": Sign.ROLLED,
    "trill-mark": Sign.TRILL,
    "mordent": Sign.MORDENT,
    "inverted-mordent": Sign.SHORT_TRILL,
    "turn": Sign.TURN,
    "tremolo": Sign.TREMOLO,
}


def read(root: Element, *, hidden_notes: bool = True) -> Notation:
    """Read a parsed score. Hidden notes are those that are there for playback, and not printed."""
    parts = [_Part(index, part, hidden_notes) for index, part in enumerate(root.findall("part"))]
    measures: list[Measure] = []
    start: Ticks = 0
    for bar in range(max((len(part.measures) for part in parts), default=0)):
        present = [part for part in parts if bar < len(part.measures)]
        try:
            lengths = [part.read_measure(bar, start) for part in present]
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            raise InputError(f"bar {bar + 1} holds a pitch or time that cannot be read") from error
        first, length = present[0], max(lengths)
        element = first.measures[bar]
        measure = Measure(
            start,
            length,
            *first.metre,
            overfull=any(held > part.full for part, held in zip(present, lengths, strict=True)),
            has_downbeat=not _ends_a_bar(length, first.full, measures),
            number=element.get("number", ""),
            final=any(map(_is_final, element.iterchildren("barline"))),
        )
        measures.append(measure)
        start += length
    harmonies = [harmony for part in parts for harmony in part.harmonies]
    return Notation(
        notes=[note for part in parts for note in part.notes],
        measures=measures,
        staves=tuple(part.staves for part in parts),
        tempos={onset: tempo for part in parts for onset, tempo in part.tempos.items()},
        harmonies=sorted(harmonies, key=lambda harmony: harmony.onset),
        drum_hits=sum(part.drum_hits for part in parts),
        composer=root.findtext("identification/creator[@type='composer']") or "",
    )


@lru_cache(maxsize=1 << 14)
def to_ticks(duration: str, divisions: str = "1") -> Ticks:
    """A duration in ticks, given how many divisions make a quarter note.

    >>> to_ticks("3", "2"), to_ticks("1/11")
    (15120, Fraction(10080, 11))
    """
    ticks = QUARTER * Fraction(duration) / Fraction(divisions)
    return ticks.numerator if ticks.denominator == 1 else ticks


def _ends_a_bar(length: Ticks, full: Ticks, before: list[Measure]) -> bool:
    """Whether a measure is a pickup, or completes the one before it."""
    if length >= full:
        return False
    return not before or (before[-1].has_downbeat and before[-1].length + length == full)


def _is_final(barline: Element) -> bool:
    return barline.findtext("bar-style") == "light-heavy" and barline.find("repeat") is None


class _Part:
    def __init__(self, index: int, element: Element, hidden_notes: bool) -> None:
        self.measures = element.findall("measure")
        self.notes: list[NotatedNote] = []
        self.harmonies: list[Harmony] = []
        self.tempos: dict[Ticks, float] = {}
        self.staves, self.drum_hits = 1, 0
        self.metre = 4, 4
        self.full: Ticks = 4 * QUARTER
        self._index, self._hidden_notes = index, hidden_notes
        self._divisions, self._key = "1", 0
        self._semitones = self._fifths = 0  # from written to sounding pitch
        self._tied: dict[tuple[int, Ticks], list[NotatedNote]] = defaultdict(list)  # pitch, end
        self._slurred: set[str] = set()  # voices

    def read_measure(self, bar: int, start: Ticks) -> Ticks:
        """Read one measure, and return its length. An empty one is a full bar's rest."""
        onset = cursor = end = start
        for element in self.measures[bar]:
            tag = element.tag
            if tag in ("note", "backup", "forward"):
                children = {child.tag: child for child in element}
                value = self._ticks(children["duration"].text) if "duration" in children else 0
                if tag == "backup":
                    cursor = max(start, cursor - value)
                elif "chord" not in children:
                    onset, cursor = cursor, cursor + value
                    end = max(end, cursor)
                if "pitch" in children and "cue" not in children:
                    self._read_note(element, children, bar, onset, value)
                elif "unpitched" in children:
                    self.drum_hits += "stop" not in _ties(element)
            elif tag == "attributes":
                self._read_attributes(element)
            elif tag == "harmony":
                self._read_harmony(element, cursor)
            elif tag in ("direction", "sound"):
                for sound in element.iter("sound"):
                    if (tempo := float(sound.get("tempo") or 0)) > 0:
                        self.tempos[cursor] = tempo
        return end - start or self.full

    def _ticks(self, duration: str | None) -> Ticks:
        return to_ticks(duration or "0", self._divisions)

    def _read_attributes(self, attributes: Element) -> None:
        self._divisions = attributes.findtext("divisions") or self._divisions
        self.staves = max(self.staves, int(attributes.findtext("staves") or 1))
        self._key = int(attributes.findtext("key/fifths") or self._key)
        if beats := attributes.findtext("time/beats"):
            upper = sum(map(int, beats.split("+")))
            lower = int(attributes.findtext("time/beat-type"))
            self.metre, self.full = (upper, lower), to_ticks(f"{4 * upper}/{lower}")
        if chromatic := attributes.findtext("transpose/chromatic"):
            semitones = round(float(chromatic))
            steps = int(attributes.findtext("transpose/diatonic") or round(semitones * 7 / 12))
            octaves = int(attributes.findtext("transpose/octave-change") or 0)
            self._semitones, self._fifths = semitones + 12 * octaves, 7 * semitones - 12 * steps

    def _read_harmony(self, harmony: Element, cursor: Ticks) -> None:
        kind, step = harmony.findtext("kind") or "none", harmony.findtext("root/root-step")
        root = None
        if step and kind != "none":
            alter = round(float(harmony.findtext("root/root-alter") or 0))
            root = (7 * PLACES[step.strip().upper()] + alter + self._semitones) % 12
        self.harmonies.append(Harmony(cursor + self._ticks(harmony.findtext("offset")), root, kind))

    def _read_note(
        self, element: Element, children: dict[str, Element], bar: int, onset: Ticks, value: Ticks
    ) -> None:
        name = {child.tag: child.text or "" for child in children["pitch"]}
        place, alter = PLACES[name["step"].strip().upper()], round(float(name.get("alter") or 0))
        pitch = 12 * (int(name["octave"]) + 1) + 7 * place % 12 + alter + self._semitones
        voice = (children["voice"].text if "voice" in children else None) or "1"
        signs, fermata, ties = Sign.NONE, False, []
        if "notations" in children or "tie" in children:
            ties = _ties(element)
            for mark in element.iter("slur", "fermata", *SIGNS):
                if mark.tag == "fermata":
                    fermata = True
                elif mark.tag != "slur":
                    signs |= SIGNS[mark.tag]
                elif mark.get("type") == "start":
                    self._slurred.add(voice)
                elif mark.get("type") == "stop":
                    self._slurred.discard(voice)
        if "stop" in ties and (waiting := self._tied.get((pitch, onset))):
            note = waiting.pop(0)
            note.value += value
        elif self._hidden_notes or element.get("print-object") != "no":
            note = NotatedNote(
                pitch,
                place + 7 * alter + self._fifths,
                onset,
                value,
                bar,
                self._index,
                int(children["staff"].text or 1) - 1 if "staff" in children else 0,
                voice,
                self._key + self._fifths,
                signs,
                voice in self._slurred,
                fermata,
                element.get("id", ""),
            )
            self.notes.append(note)
        else:
            return
        if "start" in ties:
            self._tied[pitch, onset + value].append(note)


def _ties(note: Element) -> list[str]:
    """The ends of ties on a note. A file may give the sound, the printed curve, or both."""
    return [tie.get("type") for tie in note.iter("tie", "tied")]
