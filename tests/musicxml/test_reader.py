"""What the one MusicXML reader makes of bars, tuplets and ties."""

from fractions import Fraction

from lxml import etree

from midi2score import musicxml
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from tests.scores import score


def read(text, **options):
    return musicxml.read(etree.fromstring(text), **options)


def test_a_pickup_and_the_rest_of_a_split_bar_have_no_downbeat():
    bars = read(score(["C4:1 | D4:3 | E4:2 | F4:1 | G4:2"], metre="3/4")).measures
    assert [bar.has_downbeat for bar in bars] == [False, True, True, False, True]


def test_an_overfull_bar_is_marked_and_keeps_the_parts_in_step():
    found = read(score(["C5:4 | D5"], ["C3:5 | D3:4"]))
    assert [bar.overfull for bar in found.measures] == [True, False]
    assert [note.onset for note in found.notes if note.bar == 1] == [5 * QUARTER] * 2


def test_a_tuplet_of_eleven_is_exact():
    found = read(score(["C4:4/11 " * 11 + "| D4:4"]))
    assert found.notes[1].onset == Fraction(4 * QUARTER, 11)
    assert found.notes[-1].onset == 4 * QUARTER and not found.measures[0].overfull


def test_a_tie_that_is_only_printed_joins_its_notes():
    text = score(["C4:2~ C4"]).replace("<tie ", "<notations><tied ")
    text = text.replace('"/><voice>', '"/></notations><voice>')
    assert [note.value for note in read(text).notes] == [4 * QUARTER]


def test_hidden_notes_can_be_left_out():
    text = score(["C4:2 D4"]).replace("<note>", '<note print-object="no">', 1)
    assert [note.pitch for note in read(text).notes] == [60, 62]
    assert [note.pitch for note in read(text, hidden_notes=False).notes] == [62]


def test_signs_and_slurs():
    first, second, third, end = score(["C4:1 D4 E4:2"]).split("</note>")
    text = (
        f'{first}<notations><slur type="start"/></notations></note>{second}</note>{third}'
        '<notations><slur type="stop"/><fermata/><ornaments><trill-mark/></ornaments></notations>'
        f"</note>{end}"
    )
    marks = [(note.slurred, note.fermata, note.signs) for note in read(text).notes]
    assert marks == [(True, False, 0), (True, False, 0), (False, True, Sign.TRILL)]
