"""Every option, from the command line and from Python to what is printed."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import pytest
from lxml import etree

import midi2score
from midi2score.options.flags import flag_of
from midi2score.options.parsing import DECLARED
from tests.cli.running import TUNE, here
from tests.music import SATB, Note, control, line, midi, text

FLUTE, CLARINET, OBOE, GUITAR = 73, 71, 68, 24
SCALE = "C5:1 D5 E5 F5 | G5 A5 B5 C6 | "
EIGHT_BARS = midi(SCALE * 4, programs=[FLUTE])
DUET = midi(SCALE, "E4:2 G4 | B4 C5", programs=[FLUTE, OBOE], names=["Flute", "Oboe"])
DOTTED = "C5:3/4 D5:1/4 E5:3/4 F5:1/4 G5:2"
TWO_VOICES = line("C6:1 B5 A5 G5 | F5 G5 A5 B5") + line("C5:4 | D5")
CHROMATIC = midi([Note(n, 1, 60 + n * n * 7 % 23) for n in range(64)], programs=[FLUTE])
TRILL = midi("C5:1 " + "D5:1/8 E5 " * 7 + "D5:1/4 C5:1 | " + SCALE * 8, programs=[FLUTE])
SUNG = [text(beat, "lyrics", word) for beat, word in enumerate(["sing ", "a ", "new ", "song "])]
SOFT_THEN_LOUD = [n._replace(velocity=35 if n.onset < 16 else 110) for n in line(SCALE * 4)]

VERSE = "E5:2 G5 | A5:1 G5 F5 E5 | D5:2 G5 | E5:4 | F5:1 F5 A5:2 | G5:3 D5:1 | "
SONG = midi(VERSE, "C3+G3+E4:4 " * 6, programs=[FLUTE, 0])
KEYSWITCHED = midi(line(SCALE * 4) + [Note(8 * n, 0.1, 24 + n) for n in range(4)], programs=[40])
SLOWING = {0: 100} | {24 + beat: 95 - 5 * beat for beat in range(8)}
WALTZ = "C3+E5:1 E4+G4 E4+G4 | G2+D5 F4+B4 F4+B4 | " * 8
RIFF = midi("E2 G2 A2 B2", programs=[GUITAR])

WITH_TESTS_OF_THEIR_OWN = {"parts", "lead_sheet_part", "cues", "corrections"}
METRES = "//time/beats/text()"
PARTS = "//part-name/text()"
ROOTS = "//root-step/text()"


def played(velocity=lambda beat: 72, length=lambda beat: 1):
    """Eight bars of quarter notes for a flute."""
    notes = enumerate(line(SCALE * 4))
    return midi(
        [n._replace(velocity=velocity(i), length=length(i)) for i, n in notes], programs=[FLUTE]
    )


class Case(NamedTuple):
    """With the option, the path finds `expected` in the MusicXML; without it, something else."""

    name: str
    value: object  # for the keyword; its text, or each text of a list, follows the flag
    music: bytes
    path: str
    expected: object  # None where only a change is promised
    beside: Mapping = MappingProxyType({})  # options to start from


HYMN = midi(*SATB, programs=[0] * 4)
LAYERS = midi(SCALE, "r:8 " + SCALE, programs=[40, 40], names=["Violin arco", "Violin pizz"])
CASES = [
    Case("merge", "2,3", DUET, PARTS, ["Flute / Oboe"]),
    Case("split", "2", midi(TWO_VOICES, programs=[FLUTE]), PARTS, ["Flute 1", "Flute 2"]),
    Case("order", "3,2", DUET, PARTS, ["Oboe", "Flute"]),
    Case("choir", "closed", HYMN, PARTS, ["Soprano / Alto", "Tenor / Bass"]),
    Case("singers", False, HYMN, "count(//part-name[.='Alto'])", 0),
    Case("join", False, LAYERS, PARTS, ["Violin arco", "Violin pizz"]),
    Case("piano_reduction", True, DUET, PARTS, ["Piano"]),
    Case("lyrics", "verses.txt", DUET, "//lyric/text/text()", ["Sing", "ing"]),
    Case("verses", ["Sing-ing"], DUET, "//lyric/text/text()", ["Sing", "ing"]),
    Case("preset", "choir", midi(VERSE * 2, programs=[FLUTE]), "count(//repeat)", 1),
    Case("first_bar", "file", midi("r:8 " + SCALE), "//measure/@number", ["3", "4"]),
    Case("first_bar", "17", midi(SCALE), "//measure/@number", ["17", "18"]),
    Case("paper", "letter", TUNE, "//page-width div //page-height > 0.75", True),
    Case("tab_only", True, RIFF, "//clef/sign/text()", ["TAB"]),
    Case("landscape", True, TUNE, "//page-width > //page-height", True),
    Case("staff_size", "5.5", TUNE, "//millimeters/text()", ["5.5"]),
    Case("pages", 1, midi(SCALE * 60, programs=[FLUTE]), "//millimeters < 7", True),
    Case("sections", True, midi(SCALE * 4 + VERSE * 2), "count(//rehearsal) > 1", True),
    Case("bar_repeats", True, EIGHT_BARS, "//measure-repeat/text()", ["2"]),
    Case("slashes", True, midi("C3+E3+G3:1 " * 8, programs=[GUITAR]), "count(//slash)", 1),
    Case("bars", "3-4", EIGHT_BARS, "//measure/@number", ["3", "4"]),
    Case("time_signature", "2/4", EIGHT_BARS, METRES, ["2"]),
    Case("time_signature", ["2/4", "5:3/4"], EIGHT_BARS, "//measure[.//time]/@number", ["1", "5"]),
    Case("time_signature", "3:2/4", EIGHT_BARS, METRES, ["4", "2"]),
    Case("barlines", "file", midi(WALTZ, metre="1/4"), METRES, ["1"]),
    Case("barlines", "music", midi(WALTZ, metre="5/4"), METRES, ["3"]),
    Case("tempo", 72, TUNE, "//per-minute/text()", ["72"]),
    Case("tempo", "72,3:60", TUNE, "//measure[@number=3]//per-minute/text()", ["60"]),
    Case("pickup", "1/4", EIGHT_BARS, "count(//measure[@number=0]/note)", 1),
    Case("grid", 8, midi(DOTTED), "count(//type[.='16th'])", 0),
    Case("tuplets", "none", midi("C5:1/3 D5 E5 F5:3"), "count(//time-modification)", 0),
    Case("timing", "free", midi(SCALE * 4, tempo=100, metre="7/8"), f"{METRES} = '7'", False),
    Case("beats", "beats.txt", EIGHT_BARS, "//per-minute/text()", ["50"]),
    Case("beat_track", 3, midi(SCALE, "C4:1 " * 8, programs=[FLUTE, OBOE]), PARTS, ["Flute"]),
    Case("swing", "off", midi("C5:2/3 D5:1/3 " * 32), "boolean(//time-modification)", True),
    Case("ornaments", "signs", TRILL, "count(//trill-mark)", 1, {"ornaments": "notes"}),
    Case("key", "D", TUNE, "//fifths/text()", ["2"]),
    Case("key", ["G", "3:Em", "4:Bb"], TUNE, "//measure[@number=4]//fifths/text()", ["-2"]),
    Case("speller", "longuet-higgins", CHROMATIC, "//step/text()", None),
    Case(
        "speller_options",
        ["kpre=1", "kpost=3"],
        CHROMATIC,
        "//step/text()",
        None,
        {"speller": "ps13s1"},
    ),
    Case("concert_pitch", True, midi(SCALE, programs=[CLARINET]), "count(//transpose)", 0),
    Case("tracks", "3", DUET, PARTS, ["Oboe"]),
    Case(
        "track_options",
        "3:grid=8",
        midi(DOTTED, DOTTED.replace("5", "4"), programs=[FLUTE, OBOE]),
        "count(//part[.//type='16th'])",
        1,
    ),
    Case("track_options", "ch1:voices=1", midi(TWO_VOICES, programs=[FLUTE]), "//voice = 2", False),
    Case("track_options", "2:instrument=viola", EIGHT_BARS, "//instrument-name/text()", ["Viola"]),
    Case("track_options", "2:drums=yes", RIFF, "count(//unpitched)", 4),
    Case("track_options", "2:staves=1", midi("C3+E5 " * 4), "//staff = 2", False),
    Case("keep", "keyswitches", KEYSWITCHED, "count(//pitch[octave=1])", 4),
    Case("doubles", False, midi(SCALE * 2, SCALE * 2, programs=[FLUTE, 11]), PARTS, ["Flute"]),
    Case("split_point", "G5", midi("C3+C5+C6 " * 4), "count(//note[pitch][staff=2])", 8),
    Case("max_voices", 1, midi(TWO_VOICES, programs=[FLUTE]), "//voice = 2", False),
    Case("chords", True, midi("C3+E4+G4:4 F3+F4+A4 G3+D4+B4 C3+E4+C5"), ROOTS, list("CFGC")),
    Case("chords", False, SONG, ROOTS, [], {"lead_sheet": True}),
    Case("lead_sheet", True, SONG, "count(//part)", 1),
    Case("melody_track", 3, DUET, "//step/text()", list("EGBC")),
    Case("repeats", True, midi((VERSE + SCALE) * 2), "count(//repeat[@direction='backward'])", 1),
    Case("transpose", "-m3", TUNE, "concat(//fifths, //step, //octave)", "4E4"),
    Case("transpose", "Bb", TUNE, "concat(//fifths, //step, //alter)", "-2B-1"),
    Case("tab", True, RIFF, "//fret/text()", ["0", "3", "0", "2"]),
    Case("tuning", "drop-d", RIFF, "string(//fret)", "2"),
    Case("title", "Air", TUNE, "(//work-title | //movement-title) = 'Air'", True),
    Case("composer", "Bach", TUNE, "//creator/text()", ["Bach"]),
    Case("encoding", "koi8-r", midi(SCALE, title="\xe4\xc1"), "//* = 'Да'", True),
    Case("lyrics", False, midi(SUNG + line("C5 D5 E5 F5")), "count(//lyric)", 0),
    Case(
        "pedal",
        False,
        midi([control(0, 64, 127), control(3.9, 64, 0), *line("C3+C5 E5 G5 C6")]),
        "count(//pedal)",
        0,
    ),
    Case("dynamics", False, midi(SOFT_THEN_LOUD), "count(//dynamics)", 0),
    Case(
        "hairpins", False, played(velocity=lambda n: min(max(6 * n - 20, 40), 100)), "//wedge", []
    ),
    Case("accents", False, played(velocity=lambda n: 92 if n in (5, 18) else 64), "//accent", []),
    Case("bar_at", ["3:2"], EIGHT_BARS, "//measure[last() - 1]/note[1]//step/text()", None),
    Case("note_values", "halved", EIGHT_BARS, "count(//type[. = 'eighth'])", 32),
    Case("track_options", ["ch2:keep=no"], DUET, PARTS, ["Flute"]),
    Case("slurs", False, played(length=lambda n: 1 if n in (4, 5, 6) else 0.5), "//slur", []),
    Case("tempo_changes", False, midi(SCALE * 4, tempo=SLOWING), "//words = 'rit.'", False),
    Case("fermatas", False, midi(SCALE * 2 + "C5:4", tempo={0: 100, 16: 40}), "//fermata", []),
    Case(
        "rehearsal_marks",
        False,
        midi([text(4, "marker", "Verse"), *line(SCALE)]),
        "//rehearsal",
        [],
    ),
    Case(
        "mark_doubts",
        True,
        midi([Note(0.37 * n + 0.09 * (n * n % 3), 0.3, 55 + 7 * n % 13) for n in range(40)]),
        "boolean(//*[@color])",
        True,
    ),
]


def words(name, value):
    if isinstance(value, bool):
        return [f"--{'' if value else 'no-'}{name.replace('_', '-')}"]
    return [f"{flag_of(name)}={text}" for text in (value if isinstance(value, list) else [value])]


def test_every_option_has_a_case():
    assert {case.name for case in CASES} == set(DECLARED) - WITH_TESTS_OF_THEIR_OWN


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.name}={case.value}")
def test_an_option_changes_the_score_as_it_says(case):
    Path("in.mid").write_bytes(case.music)
    Path("verses.txt").write_text("Sing-ing")
    Path("beats.txt").write_text("\n".join(f"{1.2 * beat:.1f}" for beat in range(17)))
    midi2score.convert("in.mid", "plain.musicxml", **case.beside)
    midi2score.convert("in.mid", "keyword.musicxml", **case.beside | {case.name: case.value})
    typed = [word for pair in (*case.beside.items(), case[:2]) for word in words(*pair)]
    assert here("in.mid", *typed).status == 0
    assert Path("in.musicxml").read_bytes() == Path("keyword.musicxml").read_bytes()
    found = etree.parse("in.musicxml").xpath(case.path)
    assert case.expected in (found, None)
    assert etree.parse("plain.musicxml").xpath(case.path) != found


@pytest.mark.parametrize(
    ("flag", "value", "warning"),
    [
        ("--tempo", "5:60", "the tempo given for bar 5 is not used: the last bar is 4"),
        ("--chords", "-q", "there are no chord symbols"),
        ("--key", "9:F", "the key given for bar 9 is not used"),
        ("--time-signature", "9:2/4", "the metre given for bar 9 is not used"),
        ("--track-option", "1:grid=8", "the options for track 1 are not used"),
        ("--track-option", "ch2:grid=8", "the options for channel 2 are not used"),
    ],
)
def test_an_option_that_cannot_be_met_gets_a_warning(flag, value, warning):
    status, (line,) = here("in.mid", flag, value, "-q")
    assert status == 0 and warning in line
