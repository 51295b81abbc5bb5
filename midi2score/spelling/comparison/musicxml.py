"""Read the notes of a MusicXML score: ties merged, at sounding pitch, repeats not unfolded."""

import re
import zipfile
import zlib
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from midi2score.errors import InputError
from midi2score.model.performance import TempoMap
from midi2score.spelling.comparison.piece import Piece, first_word, pitch_and_place

DEFAULT_TEMPO = 120.0  # quarter notes a minute, until the score gives one
GRACE_LENGTH = 0.05  # seconds; a grace note starts with its main note


@dataclass
class _Note:
    onset: Fraction  # quarter notes
    end: Fraction
    voice: tuple[int, str]  # the part, and the voice in it
    pitch: int
    fifths: int


def read_musicxml(path: Path) -> Piece:
    root = _parse(path)
    if root.tag == "score-timewise":
        raise InputError("is timewise MusicXML; save it as partwise")
    if root.tag != "score-partwise":
        raise InputError("is not MusicXML")
    parts = [_Part(number) for number, _ in enumerate(root.iterfind("part"))]
    measures = [part.findall("measure") for part in root.iterfind("part")]
    start = Fraction(0)
    for bar in range(max(map(len, measures), default=0)):
        try:
            start = max(
                part.read(its_measures[bar], start)
                for part, its_measures in zip(parts, measures, strict=True)
                if bar < len(its_measures)
            )
        except (ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"bar {bar + 1} holds a pitch or time that cannot be read") from error

    notes = [note for part in parts for note in part.notes]
    clock = _clock({when: tempo for part in parts for when, tempo in part.tempos.items()})
    onsets = clock.to_seconds(np.array([note.onset for note in notes], float))
    ends = clock.to_seconds(np.array([note.end for note in notes], float))
    voices = {voice: number for number, voice in enumerate(sorted({n.voice for n in notes}))}
    rows = [
        (onset, end - onset or GRACE_LENGTH, voices[note.voice], note.pitch, note.fifths)
        for note, onset, end in zip(notes, onsets, ends, strict=True)
    ]
    creator = root.findtext("identification/creator[@type='composer']") or ""
    return Piece.of(path.stem, surname(creator) or first_word(path), rows)


def surname(composer: str) -> str:
    """One label for the many ways of writing a composer's name.

    >>> {surname(name) for name in ["J.S. BACH (1685-1750)", "Bach, Johann Sebastian"]}
    {'Bach'}
    """
    name = re.split(r"[,\d\n]|\b[Oo]p\.", re.sub(r"\(.*?\)", "", composer).strip())[0]
    words = re.findall(r"[^\W\d]{2,}", name)
    return words[-1].capitalize() if words else ""


def _parse(path: Path) -> Any:
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        if not zipfile.is_zipfile(path):
            return etree.fromstring(path.read_bytes(), parser)
        with zipfile.ZipFile(path) as archive:
            container = etree.fromstring(archive.read("META-INF/container.xml"), parser)
            name = container.xpath("string(//*[local-name()='rootfile']/@full-path)")
            return etree.fromstring(archive.read(name), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"is not well-formed XML ({error.msg})") from error
    except (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError("is an archive with no readable score") from error


def _clock(tempos: dict[Fraction, float]) -> TempoMap:
    quarters, rates = np.array(sorted(({Fraction(0): DEFAULT_TEMPO} | tempos).items()), float).T
    return TempoMap(quarters, np.append(0, np.cumsum(np.diff(quarters) * 60 / rates[:-1])), rates)


class _Part:
    def __init__(self, number: int) -> None:
        self.notes: list[_Note] = []
        self.tempos: dict[Fraction, float] = {}
        self._number = number
        self._divisions = Fraction(1)
        self._semitones = self._fifths = 0  # from written to sounding pitch
        self._tied: dict[tuple[int, Fraction], list[_Note]] = {}  # by pitch and end

    def read(self, measure: Any, start: Fraction) -> Fraction:
        """Read one bar, and return the time at which it ends."""
        onset = cursor = end = start
        for element in measure.iter("attributes", "sound", "backup", "forward", "note"):
            length = Fraction(element.findtext("duration") or 0) / self._divisions
            if element.tag == "attributes":
                self._read_attributes(element)
            elif element.tag == "sound":
                if (tempo := float(element.get("tempo") or 0)) > 0:
                    self.tempos[cursor] = tempo
            elif element.tag == "backup":
                cursor = max(start, cursor - length)
            elif element.find("chord") is None:
                onset, cursor = cursor, cursor + length
            if element.find("pitch") is not None and element.find("cue") is None:
                self._read_note(element, onset, onset + length)
            end = max(end, cursor)
        return end

    def _read_attributes(self, attributes: Any) -> None:
        self._divisions = Fraction(attributes.findtext("divisions") or self._divisions)
        for transpose in attributes.iterfind("transpose"):
            chromatic = round(float(transpose.findtext("chromatic")))
            steps = int(transpose.findtext("diatonic") or round(chromatic * 7 / 12))
            self._fifths = 7 * chromatic - 12 * steps
            self._semitones = chromatic + 12 * int(transpose.findtext("octave-change") or 0)

    def _read_note(self, element: Any, onset: Fraction, end: Fraction) -> None:
        pitch, fifths = pitch_and_place(
            (element.findtext("pitch/step") or "").strip() or "?",
            round(float(element.findtext("pitch/alter") or 0)),
            int(element.findtext("pitch/octave")),
        )
        pitch, fifths = pitch + self._semitones, fifths + self._fifths
        ties = {tie.get("type") for tie in element.iterfind("tie")}
        if "stop" in ties and self._tied.get((pitch, onset)):
            note = self._tied[pitch, onset].pop()
            note.end = end
        else:
            voice = (self._number, element.findtext("voice") or "1")
            note = _Note(onset, end, voice, pitch, fifths)
            self.notes.append(note)
        if "start" in ties:
            self._tied.setdefault((pitch, end), []).append(note)
