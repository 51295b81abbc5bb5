import io
import os
import shutil
import subprocess
import zipfile

import mido
import music21
import pytest
from lxml import etree
from music21.musicxml.m21ToXml import ScoreExporter

from midi2score.model.rhythm import Sign
from midi2score.writers import build_score, to_musicxml, to_mxl
from tests import rules
from tests.engraving.generated import generate
from tests.engraving.making import built, engraved, found, musicxml, part, piece
from tests.writers.sample import AWKWARD, everything


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("//part-name/text()", ["Flute", "Clarinet", "Piano", "Drums"]),
        ("//group-symbol/text()", ["bracket"]),
        ("//staves/text()", ["2"]),
        ("//lyric/syllabic/text()", ["begin", "end", "single"]),
        ("//words/text()", ["Swing"]),
        ("//rehearsal/text()", ["Song"]),
        ("//sound/@tempo", ["120", "90"]),
        ("//pedal/@type", ["start", "stop"] * 3),
        ("count(//dynamics/mf | //dynamics/p | //dynamics/ff)", 3),
        ("//transpose/chromatic/text()", ["-2"]),
        ("//part[1]//bar-style/text()", ["light-light", "light-heavy"]),
        ("//note/@color", []),
    ],
)
def test_everything_is_printed(path, expected):
    assert found(everything(), path) == expected


@pytest.mark.parametrize(
    ("sign", "tag"),
    [
        (Sign.STACCATO, "staccato"),
        (Sign.ROLLED, "arpeggiate"),
        (Sign.TRILL, "trill-mark"),
        (Sign.MORDENT, "mordent"),
        (Sign.SHORT_TRILL, "inverted-mordent"),
        (Sign.TURN, "turn"),
        (Sign.TREMOLO, "tremolo"),
    ],
)
def test_signs_are_printed(sign, tag):
    assert {
        leaf.tag for leaf in found(piece(part("C5+E5", signs=sign)), "//notations//*[not(*)]")
    } == {tag}


def test_doubtful_notes_are_coloured_on_request():
    assert found(everything(), "//note[@color]/pitch/step/text()", mark_doubts=True) == ["D"]


def test_text_stays_text_and_loses_control_characters():
    path = "//work-title/text() | //creator/text() | //rights/text() | //rehearsal/text()"
    assert found(everything(AWKWARD + "\x00\x1b\ud800"), path) == [AWKWARD] * 4


def test_no_stand_in_title_composer_or_date_is_written():
    assert not found(piece("C5"), "//work-title | //movement-title | //creator | //encoding-date")


def test_the_bytes_repeat_and_the_score_is_left_alone():
    score = engraved(everything())
    assert to_mxl(score) == to_mxl(score) == to_mxl(engraved(everything()))


def test_compressed_musicxml_opens_with_its_mimetype():
    score = engraved(everything())
    with zipfile.ZipFile(io.BytesIO(to_mxl(score))) as archive:
        first = archive.infolist()[0]
        assert (first.filename, first.compress_type) == ("mimetype", zipfile.ZIP_STORED)
        name = etree.fromstring(archive.read("META-INF/container.xml")).find(".//rootfile")
        assert archive.read(name.get("full-path")) == to_musicxml(score)


def notes_of(document):
    root = etree.fromstring(document, etree.XMLParser(remove_blank_text=True))
    return [etree.tostring(note, method="c14n") for note in root.xpath("//note[not(unpitched)]")]


@pytest.mark.parametrize("seed", range(6))
def test_notes_are_those_that_music21_exports_one_by_one(seed):
    score = engraved(generate(seed) if seed else everything(), mark_doubts=True)
    ours = to_musicxml(score)
    exporter = ScoreExporter(build_score(score), makeNotation=False)
    exporter.parse()
    assert notes_of(ours) == notes_of(exporter.asBytes())


def test_the_score_is_an_ordinary_music21_score(tmp_path):
    score = built(everything())
    pitches = sorted(pitch.midi for pitch in score.toSoundingPitch().flatten().pitches)
    assert score.highestTime == 13
    assert score.parts[0].analyze("key").mode in ("major", "minor")
    again = music21.converter.parse(score.write("musicxml", tmp_path / "own.musicxml"))
    assert sorted(pitch.midi for pitch in again.toSoundingPitch().flatten().pitches) == pitches
    assert score.parts[1].toSoundingPitch().flatten().notes[1].nameWithOctave == "C5"


@pytest.mark.skipif(not shutil.which("mscore3"), reason="needs MuseScore 3")
def test_musescore_opens_it_and_plays_the_same_drums(tmp_path):
    (tmp_path / "in.musicxml").write_bytes(musicxml(everything()))
    command = ["mscore3", "-o", tmp_path / "out.mid", tmp_path / "in.musicxml"]
    settings = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    result = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    assert "Error" not in result.stderr
    played = [m for m in mido.MidiFile(tmp_path / "out.mid") if m.type == "note_on" and m.velocity]
    drums = sorted(message.note for message in played if message.channel == 9)
    assert drums == sorted(everything().parts[-1].notes.pitch)


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("voices_fill_their_bars", b"<duration>40320<", b"<duration>30240<"),
        ("staves_are_never_blank", b"<staff>2<", b"<staff>3<"),
        ("values_match_their_symbols", b"<type>quarter<", b"<type>half<"),
        ("ties_join_equal_pitches", b'<tie type="stop"/>', b""),
        ("tuplets_close", b'<tuplet type="stop" number="1"/>', b""),
        ("beams_close", b">end</beam>", b">continue</beam>"),
        ("lines_close", b'type="down"', b'type="continue"'),
        ("accidentals_give_the_pitch", b"<accidental>sharp</accidental>", b""),
        ("not expected", b"<voice>", b"<colour/><voice>"),
    ],
)
def test_each_rule_notices_its_fault(rule, old, new):
    assert rule in " ".join(rules.faults(musicxml(everything()).replace(old, new, 1)))
