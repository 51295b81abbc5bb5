import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import mido
import pytest

from midi2score.engraving import engrave_parts
from midi2score.model.rhythm import Sign
from midi2score.model.score import EventMarks
from midi2score.model.signatures import QUARTER, Bar, Key, Metre
from midi2score.model.transcription import KeyChange, Repeat
from midi2score.options import Options
from midi2score.writers import to_lilypond
from tests import rules
from tests.engraving.generated import generate
from tests.engraving.making import PIANO, engraved, lilypond, musicxml, part, piece, voices
from tests.writers import sample
from tests.writers.sample import AWKWARD, everything

needs_lilypond = pytest.mark.skipif(not shutil.which("lilypond"), reason="needs LilyPond")


def compile_files(folder, sources, *flags):
    """Compile in one run, since LilyPond is slow to start. Return what it complained of."""
    for name, source in sources.items():
        (folder / f"{name}.ly").write_text(source, encoding="utf-8")
    command = ["lilypond", "-s", "--loglevel=WARN", *flags, *(f"{name}.ly" for name in sources)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize(
    "text",
    [
        r'\time 4/4 \tempo "Swing" 4 = 120 \partial 4 s4 | % 0',
        r'\mark \markup \box "Song"',
        r"\tempo 4. = 60",
        '"Twin"4 -- | % 0',
        r"s2\sustainOn s2\sustainOff\sustainOn | % 1",
        r"s2 s2\ff | % 2",
        r"\transposition bes",
        r"\new ChoirStaff",
        r"\new PianoStaff",
        r"\new DrumVoice",
        'composer = "Song"',
        r"\doubt d''4-.",
    ],
)
def test_everything_is_printed(text):
    assert text in lilypond(everything(), mark_doubts=True)


def test_signs_are_printed():
    every = Sign(sum(Sign)) & ~(Sign.UPPER_SEMITONE | Sign.LOWER_SEMITONE | Sign.SECOND)
    [text] = voices(piece(part("B4+D5:4", signs=every)))
    assert text == r"<b' d''>1:16\turn\prall\mordent\trill\arpeggio-.->"


@pytest.mark.parametrize(
    ("music", "text"),
    [
        (sample.song, "c2 bes2:maj7 | % 1"),
        (sample.song, "fis2.:m7.5-/a g4:1.4.5.7 | % 2"),
        (sample.song, '"Oh"2. __ "sing"4 -- | % 1'),
        (sample.song, """repeatCommands = #'(end-repeat (volta #f) (volta "2."))"""),
        (sample.nocturne, "e''4->^( d''4 c''4 b'4)"),
        (sample.nocturne, r"s4\p s2.\< | % 1"),
        (sample.nocturne, r'\change Staff = "pianoUpperStaff"'),
        (sample.nocturne, r"\repeat tremolo 16 { c,32 c32 }"),
        (sample.nocturne, r'"rit. " \startTextSpan'),
        (sample.nocturne, r"s1\sostenutoOn"),
        (sample.nocturne, r"s1\unaCorda"),
        (sample.nocturne, r"c1_\fermata"),
        (sample.riff, r"\stringTuning <e, a, d g b e'>"),
        (sample.riff, r"<e,\6 b,\5 e\4>2"),
        (sample.riff, r"\parenthesize sna4"),
        (sample.riff, r"g'4\glissando"),
    ],
)
def test_each_mark_is_written(music, text):
    assert text in lilypond(music())


def test_beams_keys_and_clefs_are_written():
    music = piece(
        part("G4:1/2 A4 Bb4:3", lower=["G2:4 G2:2 G5:1/2 A5 Bb5 A5 G5:4"], instrument=PIANO)
    )
    source = lilypond(replace(music, keys=(KeyChange(0, Key(-2, "minor")),)))
    assert r"\clef treble \key g \minor g'8[ a'8]" in source
    assert r"\clef bass \key g \minor g,1" in source
    assert r"g,2 \clef treble g''8[" in source


def turned():
    score = engraved(piece(part("G4", signs=Sign.TURN)))
    score.parts[0].staves[0].measures[0].voices[0][0].marks = EventMarks(above=-1, below=1)
    return to_lilypond(score).decode()


def test_an_ornament_has_its_accidentals():
    assert r"\turn\upperNote \markup \flat\lowerNote \markup \sharp" in turned()


def test_a_multi_bar_rest_is_one_line_in_every_variable():
    source = to_lilypond(sample.players_part()).decode()
    assert r"\key d \major R1*4 | % 5" in source
    assert r"\tempo 4 = 96 s\breve. | % 1" in source


def test_parts_of_one_name_have_variables_of_their_own():
    source = lilypond(piece("C5", "D5"))
    assert source.count("fluteMusic =") == source.count("fluteMusicII =") == 1


def test_the_paper_is_as_asked():
    assert '"letter"' in lilypond(piece("C5"), paper="letter")
    assert '"a4"' in lilypond(piece("C5"))


@needs_lilypond
def test_it_compiles_without_a_warning_and_text_stays_text(tmp_path):
    source = lilypond(everything(AWKWARD), mark_doubts=True)
    sources = {music.__name__: lilypond(music()) for music in sample.SAMPLES[1:]}
    sources |= {"part": to_lilypond(sample.players_part()).decode(), "turned": turned()}
    assert compile_files(tmp_path, sources | {"all": source}, "--svg") == ""
    page = (tmp_path / "all.svg").read_text(encoding="utf-8").replace("&quot;", '"')
    assert page.count('#(error "ran")') == 5  # title, composer, copyright, mark and lyric


def played(path):
    file, notes = mido.MidiFile(path), set()
    for track in file.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "note_on" and message.velocity:
                notes.add((message.note, Fraction(tick, file.ticks_per_beat)))
    return sorted(notes)


@needs_lilypond
def test_lilypond_plays_the_notes_of_the_musicxml(tmp_path):
    pieces = {f"piece{seed}": generate(seed, graces=False) for seed in range(8)}
    sources = {name: lilypond(music) for name, music in pieces.items()}
    for name, source in sources.items():
        sources[name] = source[: source.index(r"\layout")] + r"\midi { } }"
    graced = {f"graced{seed}": lilypond(generate(seed)) for seed in range(12)}
    for name, source in graced.items():
        sources[name] = source[: source.index(r"\layout")] + r"\midi { } }"
    assert "barcheck" not in compile_files(tmp_path, sources)
    for name, music in pieces.items():
        written = sorted({(note.pitch, note.onset) for note in rules.attacks(musicxml(music))})
        heard = played(tmp_path / f"{name}.midi")
        assert [pitch for pitch, _ in heard] == [pitch for pitch, _ in written]
        assert all(abs(a[1] - b[1]) < 0.003 for a, b in zip(heard, written, strict=True))  # a tick


def test_the_number_of_passes_is_printed_once():
    music = piece("C5:4 D5 E5", repeats=(Repeat(range(2), (), 3),))
    assert lilypond(music).count("3 times") == 1


def test_a_multi_bar_rest_after_a_split_bar_restores_the_length_of_one_bar():
    lengths, metre = (4, 3, 1, 4, 4, 4, 4), Metre(4, 4)
    bars = tuple(
        Bar(sum(lengths[:i]) * QUARTER, length * QUARTER, metre, pickup=length == 1)
        for i, length in enumerate(lengths)
    )
    [(_, alone)] = engrave_parts(replace(piece("C5:4 D5:3 E5:1 r:12 F5:4"), bars=bars), Options())
    source = to_lilypond(alone).decode()
    assert re.findall(r"\\barLength #(\S+)", source) == ["3/4", "1/4", "1"]
    assert "R1*3" in source
