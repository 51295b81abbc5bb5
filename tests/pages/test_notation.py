"""What Verovio would print wrongly, or not at all."""

import base64
import re
import time

import pytest
from lxml import etree
from music21 import bar, spanner

import midi2score
from midi2score.arranging.tablature import with_tablature
from midi2score.model.rhythm import TempoMark
from midi2score.model.score import Score
from midi2score.model.transcription import ChordSymbol, Harmony, Label, Lyric, TempoWords
from midi2score.writers import to_musicxml
from midi2score.writers.pages import notebook, worker
from tests.engraving.making import CLARINET, KIT, PIANO, engraved, part, piece
from tests.music import midi
from tests.pages.reading import groups, misprints, numbers, signs
from tests.writers import sample

pytest.importorskip("verovio")


def pages(musicxml):
    return worker.make_pages(musicxml, "svg", "a4", None)


def page(score):
    [only] = pages(to_musicxml(score))
    return etree.fromstring(only)


def words(element):
    return "".join("".join(element.xpath(".//*[local-name()='text']//text()")).split())


def clef_after_a_short_voice():
    lower = ["C3:1 E3 G3 C4 G4:1 B4 D5 G5 " + "G4 B4 D5 G5", "C2:2"]
    score = engraved(piece(part("C6:4 C6 C6", lower=lower, instrument=PIANO), keys={0: 0, 1: 1}))
    first, second, _ = score.parts[0].staves[1].measures
    del first.voices[1][1:]  # its rests
    assert [mark.text for mark in second.marks if not mark.offset] == ["treble"]
    return score


def changing_keys():
    tune = "C5:1 F#5 Bb4 F5 " * 3
    return piece(tune, part(tune, instrument=CLARINET), keys={0: -2, 1: 3, 2: -1})


@pytest.mark.parametrize(
    "music", [*sample.SAMPLES, changing_keys, sample.high_voices, clef_after_a_short_voice]
)
def test_every_note_on_the_page_sounds_as_the_musicxml_says(music):
    made = music()
    musicxml = to_musicxml(made if isinstance(made, Score) else engraved(made))
    assert misprints(musicxml, pages(musicxml)) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<octave>6<", b"<octave>5<"),
        (b"<accidental>sharp</accidental>", b""),
        (b">G</step", b">A</step"),
    ],
)
def test_the_rule_notices_a_misprint(old, new):
    musicxml = to_musicxml(sample.high_voices())
    assert len(misprints(musicxml, pages(musicxml.replace(old, new, 1)))) == 1


def test_each_shape_of_drum_head_is_drawn_differently():
    drums = part("D2 F#2 A#2 F3 G#3 D#1", instrument=KIT)
    heads = groups(page(engraved(piece(drums))), "notehead")
    shapes = [signs(head)[0][0] if signs(head) else "drawn" * len(head) for head in heads]
    assert len(set(filter(None, shapes))) == 6


def test_bends_scoops_and_falls_are_drawn():
    drawn = page(engraved(sample.riff()))
    assert sum(len(head.findall("{*}path")) for head in groups(drawn, "notehead")) == 4 + 2 * 2
    assert [words(label) for label in groups(drawn, "dir")] == ["full", "Cowbell", "½,release"]


def test_chord_symbols_are_printed_once_and_under_the_tempo():
    drawn = page(engraved(sample.song()))
    assert [words(chord) for chord in groups(drawn, "harm")][3:6] == ["G7sus4", "Cadd9/D", "N.C."]
    assert words(drawn).count("N.C.") == 1
    tempo = groups(drawn, "reh")[0].find("{*}g").get("transform")
    assert float(tempo.split()[-1][:-1]) < float(groups(drawn, "harm")[0][0].get("y"))


def test_a_chord_symbol_under_a_held_note_is_in_line_with_the_others():
    chords = [ChordSymbol(sample.at(beat), Harmony(beat, "minor", "m")) for beat in (0, 1, 2, 3)]
    drawn = page(engraved(piece("A4:2 G4:2", "C5:4", chords=tuple(chords))))
    places = [(float(c[0].get("x")), c[0].get("y")) for c in groups(drawn, "harm")]
    assert places == sorted(places)
    assert len({y for _, y in places}) == 1


def test_each_ornament_has_its_accidentals():
    drawn = page(engraved(sample.nocturne()))
    printed = [
        {code for code, *_ in signs(groups(drawn, kind)[0])} for kind in ("trill", "mordent")
    ]
    assert [codes & {"E260", "E262"} for codes in printed] == [{"E260"}, {"E262"}]


def test_multi_bar_rests_keep_their_signatures_and_the_part_its_name():
    drawn = page(sample.players_part())
    counts = [signs(rest)[0][0] for rest in groups(drawn, "multiRest")]
    assert counts == ["E083", "E084"]  # 3 and 4
    assert (len(groups(drawn, "meterSig")), len(groups(drawn, "keyAccid"))) == (1, 2)
    assert "=96" in words(drawn)
    assert words(drawn).count("Flute") == 1


def test_an_edited_score_shows_what_it_holds():
    score = midi2score.transcribe(midi("C5 C5 C5 C5 C5 C5 C5 C5"))
    notes = list(score.flatten().notes)
    score.parts[0].insert(0, spanner.Slur(notes[:2]))
    notes[2].notehead = "x"
    score.parts[0].measure(1).rightBarline = bar.Repeat("end")
    drawn = etree.fromstring(base64.b64decode(re.search('base64,([^"]+)', score._repr_html_())[1]))
    assert len(groups(drawn, "slur")) == 1
    assert {"E0A9", "E044"} <= {code for code, *_ in signs(drawn)}  # a cross, and a repeat's dot


@pytest.mark.parametrize("music", [sample.riff, sample.song, sample.everything])
def test_a_score_that_is_not_edited_shows_our_own_musicxml(music, monkeypatch):
    monkeypatch.setattr(notebook, "_pictures", lambda musicxml, paper: musicxml)
    score = engraved(music())
    assert notebook.inline_score(score, "a4")._repr_html_() == to_musicxml(score)


@pytest.mark.parametrize(
    "music", [sample.song, sample.nocturne, sample.riff, sample.high_voices, sample.players_part]
)
def test_a_bar_can_be_drawn_without_those_around_it(music):
    """Its lines, ties and multi-bar rests may then lack an end."""
    from midi2score.writers.pages.layout import Layout

    score = music() if isinstance(music(), Score) else engraved(music())
    for kept in range(len(score.bars)):
        root = etree.fromstring(to_musicxml(score))
        for own in root.iter("part"):
            bars = own.findall("measure")
            if kept:
                etree.strip_elements(bars[0], "measure-style")
                bars[kept].insert(0, bars[0].find("attributes"))
            own[:] = [bars[kept]]
        layout = Layout(etree.tostring(root), "a4")
        assert len(groups(layout.page(1).svg, "measure")) == layout.count == 1
        assert all(layout.page_of(name) == 1 for name in root.xpath("//note/@id"))


def heights(drawn, kind):
    """Of the baseline of each text of a kind, from the top of the page."""
    return [numbers(g.xpath("*/@transform | */@y")[0])[-1] for g in groups(drawn, kind)]


def test_every_tempo_mark_stands_over_the_chord_symbols():
    chords = tuple(ChordSymbol(sample.at(2 * n), Harmony(n, "major", "")) for n in range(4))
    tempos = tuple(TempoMark(sample.at(6 * n), sample.at(1), 90 + 30 * n) for n in range(2))
    words = (TempoWords(sample.at(3), "rit."),)
    drawn = page(engraved(piece("C5:2 " * 4, chords=chords, tempos=tempos, tempo_words=words)))
    assert len(heights(drawn, "reh")) == 3
    assert max(heights(drawn, "reh")) < min(heights(drawn, "harm"))


def test_a_keyboards_dynamics_lie_midway_between_its_staves():
    hands = part("C5:4", lower=["C3:4"], instrument=PIANO, dynamics=(Label(0, "p"),))
    drawn = page(engraved(piece(hands)))
    upper, lower = ([numbers(line.get("d"))[1] for line in s[:5]] for s in groups(drawn, "staff"))
    [(_, _, y)] = signs(groups(drawn, "dynam")[0])
    assert 0.4 < (y - upper[-1]) / (lower[0] - upper[-1]) < 0.7


def test_tablature_has_no_rests_and_one_bracket():
    guitar = part("r:4 r:2 G3:2", instrument=sample.GUITAR)
    drawn = page(engraved(with_tablature(piece(guitar), ())[0]))
    assert [len(groups(drawn, kind)) for kind in ("mRest", "rest", "grpSym")] == [1, 1, 1]


@pytest.mark.parametrize("chords", [(), (ChordSymbol(0, Harmony(0, "major", "")),)])
def test_the_lines_of_the_musicxml_can_be_kept(chords):
    from midi2score.writers.pages.layout import Layout

    start = b'<measure number="2">'
    musicxml = to_musicxml(engraved(piece("C5:4 D5 E5", chords=chords)))
    musicxml = musicxml.replace(start, start + b'<print new-system="yes"/>')
    for keep, bars in ((True, [1, 2]), (False, [3])):
        systems = groups(Layout(musicxml, "a4", keep_lines=keep).page(1).svg, "system")
        assert [len(groups(system, "measure")) for system in systems] == bars


def test_the_rest_of_an_inner_voice_is_clear_of_the_outer_ones():
    drawn = page(engraved(piece(part("C6:4", "A4:4", "r:1/2 D5 F5 D5 F5 D5 F5 D5"))))
    [(_, x, rest)] = [sign for group in groups(drawn, "rest") for sign in signs(group)]
    heads = [y for head in groups(drawn, "notehead") for _, at, y in signs(head) if at < x + 100]
    assert len(heads) == 2
    assert min(heads) + 250 < rest < max(heads) - 250  # a space of the staff is 180


def test_chord_symbols_stay_while_the_top_staff_rests():
    chords = tuple(
        ChordSymbol(sample.at(4 * bar), Harmony(bar % 3, "major", "")) for bar in range(24)
    )
    others = [part("C5:1 D5 E5 F5 " * 24, instrument=CLARINET)] * 3 + [part("C5:4 " * 24)] * 3
    drawn = pages(to_musicxml(engraved(piece("C5:4 r:88 C5:4", *others, chords=chords))))
    assert sum(len(groups(etree.fromstring(one), "harm")) for one in drawn) == 24


def test_an_extender_ends_before_the_rests_of_a_staff_that_is_kept_for_its_chords():
    def extender(players):
        lyrics = (Lyric(0, "oh", "single", last=1), Lyric(2, "no", "single"))
        chords = tuple(ChordSymbol(sample.at(4 * n), Harmony(n, "major", "")) for n in range(4))
        parts = part("C5:2 D5 r:8 E5:4", lyrics=lyrics), *[part("C5:4 " * 4)] * players
        drawn = page(engraved(piece(*parts, chords=chords)))
        return drawn.xpath("//*[@class='syl']//*[local-name()='rect']/@width")

    assert extender(5) == extender(0) != []


def test_a_word_that_passes_between_voices_has_one_hyphen():
    lyrics = (Lyric(0, "mar", "begin"), Lyric(1, "ket", "end"))
    drawn = page(engraved(piece(part("r:2 C5:2 D5:4 E5 F5", "C4:2", lyrics=lyrics))))
    assert {words(one) for one in groups(drawn, "syl")} == {"mar-", "ket"}
    assert not drawn.xpath("//*[@class='syl']//*[local-name()='rect']")


def test_swing_stands_in_one_line_with_the_tempo():
    music = piece("C5:4", swing=sample.at(0.5), tempos=(TempoMark(0, sample.at(1), 120),))
    assert [words(one) for one in groups(page(engraved(music)), "tempo")] == ["Swing=120"]


def test_pages_that_pass_through_mei_do_not_depend_on_the_clock():
    musicxml = to_musicxml(engraved(sample.riff()))
    first = pages(musicxml)
    time.sleep(1.1)
    assert pages(musicxml) == first
