"""Every kind of chord, in every format, by the notes that its name means."""

import re

import pytest
from lxml import etree
from music21 import harmony

import midi2score
from midi2score import pipeline
from midi2score.marks.chords import names
from midi2score.midi.chords import XF_SUFFIXES
from midi2score.options import Options
from midi2score.writers.pages import worker
from tests import rules
from tests.music import line, midi, pitch, text
from tests.pages.reading import groups
from tests.writers.test_lilypond import compile_files, needs_lilypond, played

# The notes of each chord on C, beside C itself. A 13th has its 11th, as in MusicXML.
CHORDS = {
    "": "E G", "m": "Eb G", "dim": "Eb Gb", "aug": "E G#", "5": "G", "sus2": "D G", "sus4": "F G",
    "6": "E G A", "m6": "Eb G A", "69": "E G A D", "m69": "Eb G A D", "6sus4": "F G A",
    "add9": "E G D", "madd9": "Eb G D", "add2": "D E G", "add4": "E F G", "madd11": "Eb G F",
    "7": "E G Bb", "9": "E G Bb D", "11": "E G Bb D F", "13": "E G Bb D F A",
    "maj7": "E G B", "maj9": "E G B D", "maj11": "E G B D F", "maj13": "E G B D F A",
    "m7": "Eb G Bb", "m9": "Eb G Bb D", "m11": "Eb G Bb D F", "m13": "Eb G Bb D F A",
    "mmaj7": "Eb G B", "mmaj9": "Eb G B D", "m7b5": "Eb Gb Bb", "m9b5": "Eb Gb Bb D",
    "dim7": "Eb Gb A", "dim9": "Eb Gb A D", "aug9": "E G# Bb D", "9#5": "E G# Bb D",
    "7#5": "E G# Bb", "7b5": "E Gb Bb", "maj7#5": "E G# B", "maj7#11": "E G B F#",
    "7b9": "E G Bb Db", "7#9": "E G Bb D#", "7#11": "E G Bb F#", "7b13": "E G Bb Ab",
    "7b9b13": "E G Bb Db Ab", "7b9#9": "E G Bb Db D#", "7alt": "E Bb Db D# F# Ab",
    "13b9": "E G Bb Db F A", "13#11": "E G Bb D F# A", "m7b9": "Eb G Bb Db",
    "7sus2": "D G Bb", "7sus4": "F G Bb", "9sus4": "F G Bb D", "13sus4": "F G Bb D A",
    "maj7sus4": "F G B",
}  # fmt: skip
MEANT = [{0, *(pitch(f"{name}4") % 12 for name in own.split())} for own in CHORDS.values()]
SONG = midi(
    line("C5:4 " * len(CHORDS)) + [text(4 * i, "text", f"C{own}") for i, own in enumerate(CHORDS)]
)
PRINTED = [names.harmony(0, own, None).suffix.replace("b", "♭").replace("#", "♯") for own in CHORDS]

# From the MusicXML reference: semitones by degree, and the degrees of each kind.
DOMINANT = {2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 10, 9: 2, 11: 5, 13: 9}
TRIADS = {
    "major": {3: 4, 5: 7}, "minor": {3: 3, 5: 7}, "augmented": {3: 4, 5: 8}, "power": {5: 7},
    "diminished": {3: 3, 5: 6}, "suspended-second": {2: 2, 5: 7}, "suspended-fourth": {4: 5, 5: 7},
}  # fmt: skip
SEVENTHS = {
    "dominant": ("major", 10), "major": ("major", 11), "minor": ("minor", 10),
    "augmented": ("augmented", 10), "diminished": ("diminished", 9),
    "half-diminished": ("diminished", 10), "major-minor": ("minor", 11),
}  # fmt: skip


def notes_of_kind(kind):
    if kind in TRIADS:
        return dict(TRIADS[kind])
    family, size = re.fullmatch(r"(.*?)(?:-(sixth|seventh|ninth|11th|13th))?", kind).groups()
    if size == "sixth":
        return TRIADS[family] | {6: 9}
    triad, seventh = SEVENTHS[family]
    top = {"ninth": 9, "11th": 11, "13th": 13}.get(size, 7)
    return TRIADS[triad] | {7: seventh} | {n: DOMINANT[n] for n in range(9, top + 1, 2)}


def notes_of_harmony(element):
    own, added = notes_of_kind(element.findtext("kind")), set()
    for degree in element.iter("degree"):
        number, alter, change = (child.text for child in degree)
        if change == "add":
            added.add(DOMINANT[int(number)] + int(alter))
        elif change == "alter":
            own[int(number)] += int(alter)
        else:
            del own[int(number)]
    return {0, *own.values(), *added}


def written(format):
    [data] = pipeline.render(pipeline.run(SONG, Options()).transcription, Options(), format)
    return data


def test_the_table_has_all_of_yamahas_chords():
    assert set(XF_SUFFIXES) <= set(CHORDS)


def test_in_musicxml():
    rules.check(musicxml := written("musicxml"))
    found = map(notes_of_harmony, etree.fromstring(musicxml).iter("harmony"))
    assert dict(zip(CHORDS, found, strict=True)) == dict(zip(CHORDS, MEANT, strict=True))


def test_in_music21():
    symbols = midi2score.transcribe(SONG)[harmony.ChordSymbol]
    found = (set(symbol.pitchClasses) for symbol in symbols)
    assert dict(zip(CHORDS, found, strict=True)) == dict(zip(CHORDS, MEANT, strict=True))


def test_on_the_page():
    pytest.importorskip("verovio")
    pages = map(etree.fromstring, worker.make_pages(written("musicxml"), "svg", "a4", None))
    found = ["".join("".join(g.itertext()).split()) for page in pages for g in groups(page, "harm")]
    assert found == [re.sub("[♭♯]", "", f"C{suffix}") for suffix in PRINTED]  # those are outlines


@needs_lilypond
def test_lilypond_plays_and_names_them(tmp_path):
    source = written("ly").decode()
    [chords] = re.findall(r"\w+Chords(?= =)", source)
    alone = source[: source.index(r"\score")] + rf"\score {{ \{chords} \midi {{ }} }}"
    assert compile_files(tmp_path, {"names": source, "alone": alone}, "--svg") == ""
    heard = played(tmp_path / "alone.midi")
    found = ({key % 12 for key, at in heard if at == 4 * bar} for bar in range(len(CHORDS)))
    assert dict(zip(CHORDS, found, strict=True)) == dict(zip(CHORDS, MEANT, strict=True))
    page = etree.parse(tmp_path / "names.svg")
    words = " ".join(page.xpath("//*[@font-family='sans-serif' or @font-family='sans']/*/text()"))
    assert sorted(words.replace("C", "").split()) == sorted(filter(None, PRINTED))
