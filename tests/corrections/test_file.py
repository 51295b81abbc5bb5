"""The corrections file: its words, its versions, and the MIDI file that it is for."""

import io
import random
from dataclasses import replace
from pathlib import Path

import mido
import pytest

import midi2score
from midi2score import OptionError
from midi2score.corrections import Correction, CorrectionsFile, places
from midi2score.corrections.file import load
from midi2score.model.corrections import Corrections
from midi2score.model.signatures import QUARTER, Key, Metre
from tests.cli.running import TUNE
from tests.corrections.correcting import At, saved
from tests.music import midi

VERSION_1 = Path(__file__).with_name("corrections-1.txt")  # never to be changed
ITS_MIDI = bytes.fromhex(
    "4d546864 00000006 0000 0001 0060"  # format 0, 96 ticks to the quarter note
    "4d54726b 0000002f 00 90 3c 40 00 3c 50 60 3c 00 00 3c 00"  # C4, twice
    "00 3d 40 60 3d 00 00 3e 40 60 3e 00 00 40 40 60 40 00"  # C#4, D4, E4
    "00 41 40 60 41 00 00 43 40 60 43 00 00 ff 2f 00"  # F4, G4
)
HEADING = "midi2score corrections, version 1\n"
NOTE = "track 2, tick 0, channel 1, G4"


def test_a_file_of_version_1_still_means_what_it_did():
    file = CorrectionsFile.parse(VERSION_1.read_bytes())
    assert replace(file.in_tables(), origin=None) == Corrections(
        removed={0x3C1: True},
        metres={0x3C0: Metre(3, 4)},
        figure_names={96 << 15 | 0x3D0: -5},
        barlines={96 << 15 | 0x3D0: True},
        figure_hands={192 << 15 | 0x3E0: 1},
        non_barlines={288 << 15 | 0x400: True},
        keys={384 << 15 | 0x410: Key(-1, "minor")},
        figure_values={480 << 15 | 0x430: QUARTER // 2},
    )
    assert CorrectionsFile.parse(file.to_bytes()) == file
    file.check_source(ITS_MIDI)
    file.check_source(ITS_MIDI.replace(b"\x3d\x40", b"\x3d\x7f"))  # one note is louder


def test_a_file_of_version_2_still_means_what_it_did():
    file = CorrectionsFile.parse(data := VERSION_1.with_name("corrections-2.txt").read_bytes())
    assert file.to_bytes() == data
    assert [len(action) for action in file.actions] == [2, 1, 1, 1, 1, 2, 1, 1, 3]
    assert file.settings == {"chords": True, "title": "Übung #1", "track_options": ["1:staves=2"]}
    c, d, e, f = 96 << 15 | 0x3D0, 192 << 15 | 0x3E0, 288 << 15 | 0x400, 384 << 15 | 0x410
    assert replace(file.in_tables(), origin=None) == Corrections(
        hands={c: 1, d: 1},
        left_out={0x3C1: True},
        moves={d: -QUARTER // 4},
        voices={e: 1},
        graces={f: True},
        names={c: -5},
        confirmed={c: True},
        grids={e: QUARTER // 3},
        sections={e: {0: "Coda"}},
        lyrics={c: {0: "la-", 1: ""}},
        chords={c: {QUARTER: "F#m7"}},
    )


def test_the_file_s_settings_apply_unless_an_option_overrules_them(tmp_path):
    settings = 'set key "D"\nset title "Mine"\nset track_options ["2:instrument=viola"]\n'
    file = f"midi2score corrections, version 2\n{settings}".encode()
    done = midi2score.convert(TUNE, io.BytesIO(), corrections=file)
    assert (done.key, done.title, done.parts) == ("D major", "Mine", ("Viola",))
    more = {"key": "F", "track_options": "2:grid=8"}
    done = midi2score.convert(TUNE, io.BytesIO(), corrections=file, **more)
    assert (done.key, done.title, done.parts) == ("F major", "Mine", ("Viola",))


@pytest.mark.parametrize(
    "line", ['beats "beats.txt"', 'speller "mine"', "key D", 'key "H#"', "key {}", "title"]
)
def test_a_setting_that_is_wrong_or_names_a_file_is_refused(line):
    with pytest.raises(OptionError, match=r"^line 2: "):
        CorrectionsFile.parse(f"midi2score corrections, version 2\nset {line}".encode())


def test_text_in_another_code_page_is_refused_and_not_garbled():
    text = f'midi2score corrections, version 2\n{NOTE}: lyric "schön"'
    assert CorrectionsFile.parse(text.encode("utf-16")).corrections[0].value == '1 "schön"'
    with pytest.raises(OptionError, match="line 2: its text is not UTF-8"):
        CorrectionsFile.parse(text.encode("cp1252"))


def test_any_corrections_come_back_as_they_were_saved():
    rng = random.Random(1)
    kinds = {"bar": [""], "no-bar": [""], "remove": [""], "hand": ["left", "right"]}
    kinds |= {"metre": ["7/8", "C"], "key": ["f#", "7 flats"], "name": ["Fbb", "B##", "e flat"]}
    kinds |= {"value": ["1/1", "1/12", "dotted half", "1/28"]}
    notes = [0, 2**62, *(rng.randrange(65535 << 47) for _ in range(100))]
    file = CorrectionsFile.of(TUNE, 'a, b: "ü"\n checksums \udcff.mid').adding(
        *(
            Correction.checked(rng.choice(notes), kind, rng.choice(kinds[kind]))
            for kind in rng.choices(list(kinds), k=300)
        )
    )
    assert len(file.corrections) > 200
    assert CorrectionsFile.parse(file.to_bytes()) == file


def test_a_note_is_named_by_its_place_in_the_file():
    assert places.describe(At(2, "B4", 3, 9).id) == "track 3, tick 3360, channel 10, B4"


def test_a_new_correction_replaces_the_one_that_it_contradicts():
    bar, left = Correction(5, "bar"), Correction(5, "hand", "left")
    no_bar, right = Correction(5, "no-bar"), Correction(5, "hand", "right")
    file = CorrectionsFile().adding(bar, left)
    assert file.adding(right, no_bar).corrections == (no_bar, right)
    assert file.without(left).corrections == (bar,)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: f"# mine\n\n{text}\n  # more\n".encode(),
        lambda text: text.replace(" ", " \t").replace("Db", "D♭").rstrip().encode(),
        lambda text: text.replace("metre", "METER").replace("track", "Track").encode(),
    ],
)
def test_an_editor_changes_nothing(save):
    text = VERSION_1.read_text("utf-8")
    assert CorrectionsFile.parse(save(text)) == CorrectionsFile.parse(text.encode())


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "its first line must be"),
        (f"{NOTE}: bar", "its first line must be"),
        ("midi2score corrections, version 3\nanything", "needs a later release"),
        (f"{HEADING}for a.mid", "line 2: .* two checksums"),
        (HEADING + f"for a, checksums {'0' * 16} {'0' * 16}\n" * 2, "line 3: a second MIDI file"),
        (f"{HEADING}\n{NOTE} bar", "line 3: .* is not like"),
        (f"{HEADING}bar 3: metre 3/4", "line 2: give a note as in"),
        (f"{HEADING}track 0, tick 0, channel 1, G4: bar", "give a track number from 1"),
        (f"{HEADING}track 1, tick -5, channel 1, G4: bar", "give the tick"),
        (f"{HEADING}track 1, tick {2**32}, channel 1, G4: bar", "give the tick"),
        (f"{HEADING}track 1, tick 0, channel 17, G4: bar", "give a channel"),
        (f"{HEADING}track 1, tick 0, channel 1, H4: bar", "give a note such as"),
        (f"{HEADING}{NOTE}, copy 0: bar", "give a copy"),
        (f"{HEADING}{NOTE}: louder", "there is no correction 'louder'"),
        (f"{HEADING}{NOTE}: bar 7", "nothing may follow"),
        (f"{HEADING}{NOTE}: metre 3/5", "give a time signature"),
        (f"{HEADING}{NOTE}: key", "give a key"),
        (f"{HEADING}{NOTE}: hand other", "give right or left"),
        (f"{HEADING}{NOTE}: name G4", "without an octave"),
        (f"{HEADING}{NOTE}: value 0/4", "give a value"),
        (f"{HEADING}{NOTE}: value 2", "give a value"),
        (f"{HEADING}{NOTE}: value 1/997", "give a value"),
        (f"{HEADING}{NOTE}: value 99/1", "give a value"),
        ("{\\rtf1 " + HEADING, "not plain text"),
        ("MThd", "is a MIDI file"),
    ],
)
def test_a_malformed_file_is_refused_in_one_line(text, error):
    with pytest.raises(OptionError, match=f"^corrections: [^\n]*{error}[^\n]*$"):
        midi2score.convert(TUNE, io.BytesIO(), corrections=text.encode())


def test_of_two_lines_that_contradict_the_later_counts():
    loaded, _ = load(f"{HEADING}{NOTE}: key D\n{NOTE}: key D major\n{NOTE}: key F".encode())
    assert list(loaded.keys.values()) == [Key(-1)]
    assert loaded.warnings == (
        "line 4 of the corrections contradicts an earlier one: "
        "'key F major' is used, not 'key D major'",
    )


def test_corrections_are_for_the_file_with_their_notes():
    file, words = saved(TUNE, (At(1, "A4"), "remove")), "G4:1 A4 B4 | C5 D5 E5 | F#5 G5 D5 | "
    for same in TUNE, mido.MidiFile(file=io.BytesIO(TUNE)), midi(words + "G4:3", title="Another"):
        assert midi2score.convert(same, io.BytesIO(), corrections=file).notes == 9
    other = midi(words + "B4:3")
    with pytest.raises(OptionError, match=r"for another MIDI file, with other notes \('in.mid'\)"):
        midi2score.convert(other, io.BytesIO(), corrections=file)
    unbound = b"".join(line for line in file.splitlines(True) if not line.startswith(b"for"))
    assert midi2score.convert(other, io.BytesIO(), corrections=unbound).notes == 9


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("name F#  # not G flat", "name F#"),
        ("name F # and not E#", "name F"),
        ("key F# minor #1", "key F# minor"),
        ("No Bar # half as long", "no-bar"),
        ("value 1", "value 1/1"),
        ('Lyric 2 "a  #1: \\"é\\" ﬁ" # sic', 'lyric 2 "a #1: \\"é\\" ﬁ"'),
        ('chord +1/4 "F#m7"', 'chord +1/4 "F#m7"'),
    ],
)
def test_a_line_is_read_as_people_type_it(typed, words):
    origin = f"for take #2.mid, checksums {'0' * 16} {'1' * 16} # mine"
    text = f"midi2score corrections, version 2\n{origin}\ntrack 1, tick 0, channel 1, F#4: {typed}"
    file = CorrectionsFile.parse(text.encode())
    assert (file.origin.name, file.corrections[0].words) == ("take #2.mid", words)
