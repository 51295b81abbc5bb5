"""Bar-repeat signs, slashes, cues, and what else makes a player's part short."""

from dataclasses import replace

import pytest
from lxml import etree

from midi2score.api import check_options
from midi2score.arranging.lead_sheet import melodies
from midi2score.engraving import engrave_parts
from midi2score.engraving.printed import as_printed
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import ChordSymbol, Harmony, Label, Lyric
from midi2score.options import Options
from midi2score.writers import for_pages, to_lilypond, to_musicxml
from midi2score.writers.pages import worker
from tests import rules
from tests.arranging.test_tablature import GUITAR
from tests.engraving.making import (
    CLARINET,
    KIT,
    PIANO,
    engraved,
    found,
    lilypond,
    musicxml,
    part,
    piece,
)
from tests.pages.reading import groups
from tests.writers.test_lilypond import compile_files, needs_lilypond

BAR = 4 * QUARTER
RIFFS = {"a": "C5:1 E5 G5 E5 ", "b": "D5:1 F5 A5 F5 ", "c": "E5:2 G5 ", "w": "C5:4 "}
RIFFS["t"] = "C5:1 E5 G5:5 E5:1 "  # two bars, with a tie between them
SIGNS = {None: "-", "one bar": "%", "first of two": "<", "second of two": ">"}
SIGNS |= {"beats": "/", "rhythm": "r"}
C, G = "C3+E3+G3+C4", "G2+B2+D3+G3"
CHORDS = tuple(ChordSymbol(bar * BAR, Harmony(bar // 2 % 2, "major", "")) for bar in (0, 2, 4))


def riffs(letters, **extras):
    return piece("".join(map(RIFFS.get, letters)), **extras)


def signs(music, **options):
    measures = engraved(music, **options).parts[0].staves[0].measures
    return "".join(SIGNS[measure.shorthand] for measure in measures)


def strummed(*bars):
    chords = (C, C, G, G, C, C)
    text = " ".join(
        f"{own}:{v}" for own, bar in zip(chords, bars, strict=False) for v in bar.split()
    )
    return piece(part(text, instrument=GUITAR), chords=CHORDS)


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("aaaab", "-%%%-"),
        ("abababc", "--<><>-"),
        ("aaabaaab", "-%%--%%-"),
        ("ttt", "--<><>"),
        ("wwww", "--<>"),
        ("abc", "---"),
    ],
)
def test_bars_that_come_again_get_signs_and_keep_their_notes(letters, expected):
    music = riffs(letters)
    assert signs(music, bar_repeats=True) == expected
    assert rules.attacks(musicxml(music, bar_repeats=True)) == rules.attacks(musicxml(music))


def test_a_pattern_is_written_out_at_a_mark_and_under_words():
    marked = riffs("aaaa", rehearsal_marks=(Label(2 * BAR, "B"),))
    assert signs(marked, bar_repeats=True) == "-%-%"
    sung = piece(part(RIFFS["a"] * 2, lyrics=(Lyric(4, "la", "single"),)))
    assert signs(sung, bar_repeats=True) == "--"


def test_repeated_bars_are_counted_in_every_format():
    music = riffs("a" * 10 + "b")
    assert found(music, "//words/text()", bar_repeats=True) == ["(4)", "(8)", "(10)"]
    ends = found(music, "//measure[.//measure-repeat]/@number", bar_repeats=True)
    assert ends == ["2", "11"]
    assert r"\repeat percent 10 {" in lilypond(music, bar_repeats=True)


def test_slashes_show_a_rhythm_only_where_it_begins_or_breaks():
    beat = "1 1/2 1/2 1 1"
    music = strummed(beat, beat, beat, "1/2 7/2", beat, beat)
    assert signs(music, slashes=True) == "r//rr/"
    assert found(music, "//slash[@type='start']/@use-stems", slashes=True) == ["yes", "no"] * 2
    assert rules.attacks(musicxml(music, slashes=True)) == rules.attacks(musicxml(music))
    assert lilypond(music, slashes=True).count(r"\beatSlash b4") == 12


@pytest.mark.parametrize(
    ("after", "clefs"), [("C6", {0: "treble"}), ("C2", {0: "treble", 6: "bass"})]
)
def test_a_change_of_clef_among_slashes_waits_for_the_next_notes(after, clefs):
    keyboard = replace(PIANO, family="keyboard", clefs=PIANO.clefs[:1])
    text = "C6+E6+G6:1 " * 8 + "C2+E2+G2:1 " * 16 + f"{after}:1 " * 16
    score = engraved(piece(part(text, instrument=keyboard), chords=CHORDS[:1]), slashes=True)

    def changes(score):
        bars = enumerate(score.parts[0].staves[0].measures)
        return {bar: mark.text for bar, own in bars for mark in own.marks if mark.kind == "clef"}

    assert changes(score)[2] == "bass"
    assert changes(as_printed(score)) == clefs


def test_a_tune_in_chords_and_chords_that_the_symbols_lack_keep_their_notes():
    tune = "C4+E4+G4:1 E4+G4+C5 G4+C5+E5 C5+E5+G5 " * 2
    assert signs(piece(part(tune, instrument=GUITAR), chords=CHORDS), slashes=True) == "--"
    other = "D4+F4+A4:1 " * 8
    assert signs(piece(part(other, instrument=GUITAR), chords=CHORDS), slashes=True) == "--"


def test_a_staff_with_slashes_has_the_chords_in_a_score():
    band = strummed(*["1 1 1 1"] * 4)
    band = replace(band, parts=(part("C5:4 " * 4), *band.parts))
    assert found(band, "part[2]//root-step/text()", slashes=True) == ["C", "G"]


def test_lilypond_keeps_the_resting_staff_that_has_the_top_line_of_chords():
    players = [part("C5:4 r:20"), *[part("C4:4 " * 6)] * 5]
    source = to_lilypond(engraved(piece(*players, chords=CHORDS))).decode()
    assert r"\RemoveEmptyStaves" in source and source.count("remove-empty = ##f") == 1


def resting():
    chords = tuple(
        ChordSymbol(bar * BAR, Harmony(bar // 2 % 2, "major", "")) for bar in range(0, 14, 2)
    )
    tune = part(RIFFS["a"] * 14, instrument=CLARINET)
    tune = replace(tune, played=part(RIFFS["a"] * 14, effects=[0] * 56).played)
    return piece(tune, part("C3:4 r:48 C3:4", instrument=GUITAR), chords=chords)


def test_chord_symbols_do_not_break_a_long_rest_and_are_restated_after_it():
    root = rules.read(to_musicxml(engrave_parts(resting(), Options())[1][1])).root
    assert root.xpath("//multiple-rest/text()") == ["12"]
    assert root.xpath("//measure[harmony]/@number") == ["1", "14"]


def cued():
    return engrave_parts(resting(), Options(), melodies(resting()))[1][1]


def test_a_cue_comes_before_an_entry_at_the_players_pitch():
    rules.check(written := to_musicxml(cued()))
    root = rules.read(written).root
    assert root.xpath("//multiple-rest/text()") == ["11"]
    assert root.xpath("//measure[@number=13]/note[cue]//step/text()") == ["C", "E", "G", "E"]
    assert root.xpath("//words/text()") == [f"({CLARINET.name})"]
    assert len(rules.attacks(written)) == 2


def test_slashes_after_a_cue_stand_for_the_players_own_notes():
    strums = " ".join(f"{C}:{value}" for value in ["1", "1/2", "1/2", "2"] * 2)
    music = piece(resting().parts[0], part(f"r:48 {strums}", instrument=GUITAR), chords=CHORDS[:1])
    score = engrave_parts(music, Options(slashes=True), melodies(music))[1][1]
    measures = as_printed(score).parts[0].staves[0].measures
    assert measures[11].voices[0][0].marks.cue
    assert [event.heads[0].part for event in measures[12].voices[0]] == [music.parts[1]] * 4


def test_unusual_drums_are_named_once():
    kit = part("C2:1 D2 G#3 F#2 G#3:1 F#3 D2 C2", instrument=KIT)
    close = part("C2:1 G#3:1/2 F#3 D2:2", instrument=KIT)
    assert found(piece(close), "//words/text()") == ["Cowbell, Tambourine"]
    assert found(piece(kit), "//words/text()") == ["Cowbell", "Tambourine"]


def test_pages_show_the_signs_in_place_of_the_notes():
    pytest.importorskip("verovio")
    [page] = worker.make_pages(
        for_pages(engraved(riffs("aaabcbc"), bar_repeats=True)), "svg", "a4", None
    )
    counts = [len(groups(etree.fromstring(page), kind)) for kind in ("mRpt", "mRpt2", "note")]
    assert counts == [2, 1, 10]


@needs_lilypond
def test_lilypond_compiles_it_without_a_warning(tmp_path):
    beat = "1 1/2 1/2 1 1"
    sources = {
        "repeats": lilypond(riffs("aaabcbcttt"), bar_repeats=True),
        "slashes": lilypond(strummed(beat, beat, "2 2"), slashes=True),
        "cues": to_lilypond(cued()).decode(),
    }
    assert compile_files(tmp_path, sources, "--svg") == ""


def test_parts_with_repeats_have_bar_repeats_unless_told_otherwise():
    both = {"parts": True, "repeats": True}
    assert check_options(both).bar_repeats
    assert not check_options({**both, "bar_repeats": False}).bar_repeats
    assert not check_options({"repeats": True}).bar_repeats
