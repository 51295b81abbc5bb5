"""Transcriptions written inline, in the notation of `tests.music`, and what they come out as."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from midi2score.engraving import engrave, make_writable
from midi2score.model.parts import Instrument
from midi2score.model.performance import PlayedNotes
from midi2score.model.signatures import QUARTER, Bar, Key, Metre
from midi2score.model.transcription import Doubt, KeyChange, Transcription, VoicedNotes, WrittenPart
from midi2score.options import Options
from midi2score.writers import build_score, to_lilypond, to_musicxml
from tests import music, rules

FLUTE = Instrument("Flute", "Fl.", 73, "wind", (("treble",),))
CLARINET = Instrument("Clarinet", "Cl.", 71, "wind", (("treble",),), semitones=-2, steps=-1)
SAX = Instrument("Alto Sax", "Sax.", 65, "wind", (("treble",),), semitones=-9, steps=-5)
BASS = Instrument("Bass", "B.", 33, "guitar", (("bass",),), semitones=-12, steps=-7)
PIANO = Instrument("Piano", "Pno.", 0, "keys", (("treble", "bass"), ("bass", "treble")))
KIT = Instrument("Drums", "Dr.", 0, "drums", (("percussion",),), drums=True)


def part_of_rows(rows, instrument=FLUTE, **extras):
    """Rows are (onset, value, pitch, fifths, staff, voice, grace, signs), in ticks."""
    rows = sorted(rows, key=lambda row: (row[0], -row[6], row[2]))
    onset, value, pitch, fifths, staff, voice, grace, signs = np.array(rows, np.int64).T
    doubt = np.array(extras.pop("doubt", np.zeros(len(rows))))
    notes = VoicedNotes(pitch, np.arange(len(rows)), onset, value, grace, staff, voice, signs)
    notes = replace(notes, crossed=np.array(extras.pop("crossed", ()), bool))
    played = _played(notes, *(extras.pop(name, ()) for name in ("string", "bend", "effects")))
    return WrittenPart(
        instrument, notes.doubting(Doubt.NAME, doubt), fifths, played=played, **extras
    )


def _played(notes, string, bend, effects):
    """The notes as written, at 120 quarters a minute."""
    times = np.array([notes.onset, notes.onset + notes.value]) / QUARTER
    zeros = np.zeros_like(notes.pitch)
    return PlayedNotes(
        *(notes.pitch, zeros + 80, *times / 2, *times, zeros, zeros, zeros, zeros > 0),
        string=np.array(string, int),
        bend=np.array(bend, int),
        effects=np.array(effects, int),
    )


def with_signs(written, *signs):
    return replace(written, notes=replace(written.notes, signs=np.array(signs, int)))


def part(*voices, lower=(), instrument=FLUTE, signs=0, **extras):
    """A part with a line for each voice. A note of value 0 is a grace note.

    Other keywords are fields of the part, or give a value for each note: `doubt`, `crossed`, and
    the played notes' `effects`, `bend` and `string`.
    """
    rows = []
    for staff, lines in enumerate((voices, lower)):
        for voice, text in enumerate(lines):
            names = re.findall(r"([A-G])([#b]*)", text)
            notes = music.line(text.replace(":0", ":0/1"))
            for index, (note, (letter, marks)) in enumerate(zip(notes, names, strict=True)):
                fifths = "FCGDAEB".index(letter) - 1 + 7 * (marks.count("#") - marks.count("b"))
                grace = sum(n.onset == note.onset and not n.length for n in notes[index:])
                onset = round(note.onset * QUARTER)
                times = onset, round((note.onset + note.length) * QUARTER) - onset
                rows.append(
                    (*times, note.pitch, fifths, staff, voice, grace, 0 if grace else signs)
                )
    return part_of_rows(rows, instrument, **extras)


def bars_for(end, metre="4/4", pickup=0):
    metre = Metre(*map(int, metre.split("/")))
    bars = [Bar(0, round(Fraction(pickup) * QUARTER), metre, pickup=True)] if pickup else []
    while not bars or bars[-1].end < end:
        bars.append(Bar(bars[-1].end if bars else 0, metre.length, metre))
    return tuple(bars)


def piece(*parts, metre="4/4", pickup=0, keys=None, **extras):
    """A transcription. A part may be given as one line of text; `keys` is fifths by bar."""
    parts = tuple(part(one) if isinstance(one, str) else one for one in parts)
    end = max(int((one.notes.onset + one.notes.value).max()) for one in parts)
    changes = tuple(KeyChange(bar, Key(fifths)) for bar, fifths in (keys or {0: 0}).items())
    return Transcription(parts, bars_for(end, metre, pickup), changes, **extras)


def engraved(transcription, **options):
    return engrave(make_writable(transcription)[0], Options(**options))


def events(transcription, staff=0, **options):
    """Those of the voices that belong to one staff of the first part, bar by bar."""
    measures = engraved(transcription, **options).parts[0].staves[staff].measures
    return [event for measure in measures for voice in measure.voices.values() for event in voice]


def built(transcription, **options):
    return build_score(engraved(transcription, **options))


def musicxml(transcription, **options):
    """The MusicXML, which has passed every rule."""
    written = to_musicxml(engraved(transcription, **options))
    rules.check(written)
    return written


def found(transcription, path, **options):
    return rules.read(musicxml(transcription, **options)).root.xpath(path)


def lilypond(transcription, **options):
    return to_lilypond(engraved(transcription, **options)).decode()


def voices(transcription, **options):
    """Each voice as one line of LilyPond, which shows the engraving in little room."""
    musicxml(transcription, **options)
    bodies = re.findall(r"Music\w* = [^{]*\{\n(.*?)\n\}", lilypond(transcription, **options), re.S)
    lines = [" ".join(re.sub(r"% \d+", "", body).split()).removesuffix(" |") for body in bodies]
    return [re.sub(r"^\\clef \S+ (\\key c \\major )?", "", line) for line in lines]


def rhythm(values, **settings):
    """How values are written, given in quarter notes with `r` before those of rests."""
    line = " ".join(f"r:{v[1:]}" if v[0] == "r" else f"A4:{v}" for v in values.split())
    [written] = voices(piece(line, **settings))
    return written.replace("a'", "").replace("\\tuplet ", "")
