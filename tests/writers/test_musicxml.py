import io
import zipfile
from dataclasses import replace

import music21
import pytest
from lxml import etree
from music21.musicxml.m21ToXml import ScoreExporter

import midi2score
from midi2score.arranging.tablature import with_tablature
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign
from midi2score.model.score import EventMarks
from midi2score.model.transcription import Technique
from midi2score.writers import build_score, to_musicxml, to_mxl
from tests import rules
from tests.engraving.generated import generate
from tests.engraving.making import BASS, KIT, built, engraved, found, musicxml, part, piece
from tests.music import midi
from tests.writers import sample
from tests.writers.sample import AWKWARD, everything


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("//part-name/text()", ["Flute", "Clarinet", "Piano", "Drums"]),
        ("//group-symbol/text()", ["bracket"]),
        ("//staves/text()", ["2"]),
        ("//lyric/syllabic/text()", ["begin", "end", "single"]),
        ("//words[@font-weight]/text()", ["Swing"]),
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
        (Sign.ACCENT, "accent"),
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
        leaf.tag for leaf in found(piece(part("B4+D5", signs=sign)), "//notations//*[not(*)]")
    } == {tag}


@pytest.mark.parametrize(
    ("music", "path", "expected"),
    [
        (everything, "//measure/sound/swing/swing-type/text()", ["eighth"]),
        (sample.song, "//harmony/kind/@text", ["maj7", "m7b5", "7sus4", "add9", "N.C.", "m"]),
        (sample.song, "//bass-step/text()", ["A", "D", "E"]),
        (sample.song, "//degree[@print-object='no']/degree-value/text()", ["7", "9"]),
        (sample.song, "//lyric[@number=1]/extend/@type", ["start", "stop"] * 2),
        (sample.song, "//repeat/@direction", ["forward", "backward"]),
        (sample.song, "//ending/@type", ["start", "stop", "start", "discontinue"]),
        (sample.song, "//direction[.//wedge]/@placement", ["above"] * 2),
        (sample.nocturne, "//wedge/@type", ["crescendo", "stop", "diminuendo", "stop"]),
        (sample.nocturne, "//note[.//slur]/pitch/step/text()", ["E", "B", "C", "G"]),
        (sample.nocturne, "//slur/@number", ["1", "1", "2", "2"]),
        (sample.nocturne, "//direction[.//dashes]//words/text()", ["rit."]),
        (sample.nocturne, "//sound/@tempo", ["120", "100.5", "120"]),
        (sample.nocturne, "//per-minute/text()", ["120"]),
        (sample.nocturne, "//sound/@sostenuto-pedal | //sound/@soft-pedal", ["yes", "no"] * 2),
        (sample.nocturne, "//tremolo/@type", ["single", "start", "stop"]),
        (sample.nocturne, "//fermata/@type", ["upright", "inverted"]),
        (sample.nocturne, "//note[voice=5][staff=1]/pitch/step/text()", ["E", "G"]),
        (sample.riff, "//tuning-step/text()", list("EADGBE")),
        (sample.riff, "//measure[1]//fret/text()", ["0", "2", "2", "10"]),
        (sample.riff, "//note[staff=1]//bend-alter/text()", ["2", "1", "-1"]),
        (sample.riff, "part[1]//words[@font-size]/text()", ["full", "½, release"]),
        (sample.riff, "count(//note[staff=1]//*[self::slide or self::scoop or self::falloff])", 4),
        (sample.riff, "count(//note[unpitched]/notehead[@parentheses='yes'])", 1),
        (sample.plucked, "//sound/@pizzicato", ["yes", "no"]),
        (sample.plucked, "//midi-program/text()", ["44", "46", "44"]),
        (sample.pedalled, "//pedal/@type", ["start", "stop"] * 8),
    ],
)
def test_each_mark_is_written(music, path, expected):
    assert found(music(), path) == expected


def test_an_ornament_has_its_accidentals():
    score = engraved(piece(part("G4", signs=Sign.TURN)))
    score.parts[0].staves[0].measures[0].voices[0][0].marks = EventMarks(above=-1, below=1)
    marks = etree.fromstring(to_musicxml(score)).iter("accidental-mark")
    assert [(m.text, m.get("placement")) for m in marks] == [("flat", "above"), ("sharp", "below")]


def test_a_players_part_has_its_name_and_multi_bar_rests():
    root = etree.fromstring(to_musicxml(sample.players_part()))
    assert root.xpath("//multiple-rest/text()") == ["3", "4"]
    assert root.xpath("credit/*/text()") == ["title", "Duo", "part name", "Flute"]


def test_an_octave_line_holds_its_notes_in_the_order_of_the_file_too():
    root = etree.fromstring(to_musicxml(sample.high_voices(end=6)))
    marks = root.xpath("//octave-shift | //note[staff=1]/pitch")
    start, stop = (place for place, mark in enumerate(marks) if mark.tag == "octave-shift")
    names = [mark.findtext("step") + mark.findtext("octave") for mark in marks[start + 1 : stop]]
    assert sorted(names) == sorted(
        ["E7", "G7", "E7", "A6", "C7", "F6", "C6", "E5", "G6", "A6", "G5", "A5"]
    )


def converted(source, **options):
    midi2score.convert(source, file := io.BytesIO(), **options)
    return etree.fromstring(file.getvalue())


def test_a_head_has_the_id_of_its_played_note_whatever_the_options():
    source = midi("C4:3 D4:2 E4:3")
    first, second, tied, third = converted(source).xpath("//note/@id")
    assert tied == f"{second}-2"
    assert converted(source, time_signature="8/4").xpath("//note/@id") == [first, second, third]


@pytest.mark.parametrize(
    ("kit", "note", "name", "sound"),
    [(40, "D#2", "Brush Slap", "drum.snare-drum"), (48, "G2", "Timpani G", "drum.timpani")],
)
def test_a_kit_keeps_its_program_and_names(kit, note, name, sound):
    root = converted(midi(f"{note} " * 4, programs=[kit], channels=[9]))
    said = "//instrument-name/text() | //instrument-sound/text() | //midi-program/text()"
    assert root.xpath(said) == [name, sound, str(kit + 1)]


def test_an_instrument_has_its_own_name_and_sound():
    root = converted(midi("G3 A3 B3 C4", programs=[40], names=["Anna"]))
    said = "//part-name/text() | //instrument-name/text() | //instrument-sound/text()"
    assert root.xpath(said)[1:] == ["Violin", "strings.violin"]


def test_no_two_parts_share_a_port_and_channel():
    parts = found(piece(*["C5"] * 17, *[part("C2", instrument=KIT)] * 2), "//score-part")
    places = {(p.find("midi-device").get("port"), p.findtext("*/midi-channel")) for p in parts}
    assert len(places) == 19
    assert {port for port, channel in places if channel == "10"} == {"1", "2"}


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
    etree.strip_attributes(root, "id")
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


@pytest.mark.parametrize(
    ("music", "kinds"),
    [
        (
            sample.song,
            {"ChordSymbol", "NoChord", "Extender", "RepeatBracket", "Repeat", "Crescendo"},
        ),
        (sample.nocturne, {"Slur", "Diminuendo", "PedalMark", "TremoloSpanner", "Line"}),
        (sample.riff, {"TabLayout", "TabClef", "Glissando"}),
    ],
)
def test_the_score_holds_the_marks_and_music21_can_write_it(music, kinds, tmp_path):
    score = built(music())
    assert {type(element).__name__ for element in score.recurse()} >= kinds
    again = music21.converter.parse(score.write("musicxml", tmp_path / "own.musicxml"))
    assert again.highestTime == score.highestTime


def test_a_bass_is_tuned_at_written_pitch_so_that_string_and_fret_give_the_note():
    bass = part("G1:4", instrument=replace(BASS, strings=(43, 38, 33, 28)))
    music = with_tablature(piece(bass), ())[0]
    assert found(music, "//staff-tuning[@line=1]/*/text()") == ["E", "2"]
    assert found(music, "//note[staff=2]/pitch/*/text() | //technical/*/text()") == list("G243")


def test_swing_has_a_direction_of_its_own():
    [direction] = found(everything(), "//direction[sound/swing]")
    assert direction.xpath(".//words/text() | .//metronome | sound/@tempo") == ["Swing"]


def test_a_released_pre_bend_is_two_bends_that_count_downwards():
    bent = part("D5:4", bend=[2], effects=[Effect.PREBEND | Effect.BEND_RELEASE])
    bends = [[child.text or child.tag for child in bend] for bend in found(piece(bent), "//bend")]
    assert bends == [["-2", "pre-bend"], ["-2", "release"]]


def test_only_a_pizzicato_is_ended_as_one_and_a_mute_is_played():
    changes = [("mute", 59), ("open", 56), ("trem.", 44), ("pizz.", 45), ("arco", 40)]
    words = tuple(Technique(sample.at(place), *change) for place, change in enumerate(changes))
    sounds = found(piece(part("C5:1 D5 E5 F5 G5", techniques=words)), "//sound[midi-instrument]")
    said = [sound.xpath("@pizzicato | play/mute/text()") for sound in sounds]
    assert said == [["on"], ["off"], [], ["yes"], ["no"]]
