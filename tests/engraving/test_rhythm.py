"""Values, ties, rests, tuplets and beams, as editions write them."""

from fractions import Fraction

import pytest

from tests import rules
from tests.engraving.making import PIANO, built, found, musicxml, part, piece, rhythm, voices


@pytest.mark.parametrize(
    ("metre", "values", "written"),
    [
        ("4/4", "1 2 1", "4 2 4"),
        ("4/4", "1/2 1 1/2 2", "8 4 8 2"),
        ("4/4", "1/2 1 1 1 1/2", "8 4 4 4 8"),
        ("4/4", "3/2 3/2 1", "4. 8~ 4 4"),
        ("4/4", "1 3", "4 2."),
        ("4/4", "7/2 1/2", "2.. 8"),
        ("4/4", "7/2 r1/2", "2~ 4. r8"),
        ("4/4", "3/4 3/4 1/2 2", "8.[ 16~] 8[ 8] 2"),
        ("4/4", "3 3 2", "2. 4~ | 2 2"),
        ("3/4", "1 2 1/2 1 1 1/2", "4 2 | 8 4 4 8"),
        ("6/8", "1 1 1", "4 8~ 8 4"),
        ("6/8", "5/2 1/2", "4.~ 4 8"),
        ("9/8", "9/2", "2.~ 4."),
        ("5/4", "5", "2.~ 2"),
        ("4/2", "8", "\\breve"),
    ],
)
def test_notes_show_the_beat(metre, values, written):
    assert rhythm(values, metre=metre) == written


@pytest.mark.parametrize(
    ("metre", "values", "written"),
    [
        ("4/4", "1 r2 1", "4 r4 r4 4"),
        ("4/4", "r3 1", "r2 r4 4"),
        ("4/4", "r3/4 1/4 1/4", "r8. 16 16 r16 r8 r2"),
        ("4/4", "r4 4", "R1 | 1"),
        ("3/4", "r2 1", "r4 r4 4"),
        ("6/8", "r1 1/2 1/2", "r4 8 8 r8 r8"),
        ("12/8", "r9/2 3/2", "r2. r4. 4."),
    ],
)
def test_rests_show_the_beat(metre, values, written):
    assert rhythm(values, metre=metre) == written


@pytest.mark.parametrize(
    ("metre", "values", "written"),
    [
        ("2/4", "1/3 1/3 1/3 2/3 1/3", "3/2 { 8[ 8 8] } 3/2 { 4 8 }"),
        ("2/4", "2/3 2/3 2/3", "3/2 { 4 4 4 }"),
        ("2/4", "2/3 1 1/3", "3/2 { 4 8~ } 3/2 { 4 8 }"),
        ("4/4", "4/3 4/3 4/3", "3/2 { 2 2 2 }"),
        ("4/4", "1 2/3 2/3 2/3 1", "4 3/2 { 4 4 4 } 4"),
        ("3/4", "1 2/3 2/3 2/3", "4 3/2 { 4 4 4 }"),
        ("1/4", "1/2 1/6 1/6 1/6", "8[ 3/2 { 16 16 16] }"),
        ("1/4", "1/3 1/6 1/6 1/3", "3/2 { 8[ 16 16 8] }"),
        ("1/4", "1/6 " * 6, "6/4 { 16[ 16 16 16 16 16] }"),
        ("1/4", "1/5 " * 5, "5/4 { 16[ 16 16 16 16] }"),
        ("1/4", "1/7 " * 7, "7/4 { 16[ 16 16 16 16 16 16] }"),
        ("1/4", "1/9 " * 9, "9/8 { 32[ 32 32 32 32 32 32 32 32] }"),
        ("6/8", "3/4 3/4 3/8 3/8 3/8 3/8", "2/3 { 8[ 8] } 4/3 { 8[ 8 8 8] }"),
        ("3/8", "3/10 " * 5, "5/3 { 8[ 8 8 8 8] }"),
        ("3/8", "3/4 1/4 1/2", "8.[ 16 8]"),
    ],
)
def test_tuplets_are_found(metre, values, written):
    assert rhythm(values, metre=metre) == written


@pytest.mark.parametrize(
    ("metre", "values", "written"),
    [
        ("4/4", "1/2 " * 8, "8[ 8 8 8] 8[ 8 8 8]"),
        ("2/4", "1/2 1/2 1/2 1/4 1/4", "8[ 8] 8[ 16 16]"),
        ("3/4", "3/2 1/2 1/2 1/2", "4. 8 8[ 8]"),
        ("6/8", "1/2 " * 6, "8[ 8 8] 8[ 8 8]"),
        ("7/8", "1/2 " * 7, "8[ 8] 8[ 8] 8[ 8 8]"),
        ("5/8", "3/2 1/2 1/2", "4. 8[ 8]"),
        ("5/8", "1 1/2 1/2 1/2", "4 8[ 8 8]"),
        ("1/4", "1/4 r1/4 1/4 1/4", "16[ r16 16 16]"),
        ("1/4", "1/16 " * 16, "64[ 64 64 64 64 64 64 64] 64[ 64 64 64 64 64 64 64]"),
    ],
)
def test_beams_follow_the_metre(metre, values, written):
    assert rhythm(values, metre=metre) == written


def test_hooks_point_to_the_dotted_note():
    hooks = found(piece("A4:3/4 A4:1/4 A4 A4:3/4"), "//beam[@number=2]/text()")
    assert hooks == ["backward hook", "forward hook"]


def test_duplets_can_be_ruled_out():
    music = piece("A4:3/4 A4", metre="3/8")
    assert voices(music, tuplets=frozenset({3})) == ["a'8.[ a'8.]"]


def test_a_pickup_is_counted_from_its_end():
    assert rhythm("1/2 1/2 1/2 3", metre="3/4", pickup="3/2") == "8 8[ 8] | 2."
    assert found(piece("A4:1 A4:4", pickup=1), "//measure[@implicit='yes']/@number") == ["0"]


def test_a_pickup_that_cuts_a_tuplet_is_filled_with_a_rest():
    assert rhythm("1/3 4", pickup="1/3") == "3/2 { r4 8 } | 1"


def test_only_an_unbeamed_tuplet_has_a_bracket():
    assert found(piece("A4:1/3 A4 A4 A4:2/3 A4:1/3"), "//tuplet/@bracket") == ["no", "yes"]


def test_a_long_run_of_triplets_is_numbered_in_its_first_bar():
    hidden = found(piece("A4:1/3 " * 12, metre="2/4"), "//measure[.//@show-number='none']/@number")
    assert hidden == ["2"]


def test_a_rest_does_not_end_a_run_of_triplets():
    music = piece("r:1/3 A4 A4 A4 A4 A4 " * 2, metre="2/4")
    assert found(music, "//measure[.//@bracket='yes']/@number") == ["1"]
    assert len(found(music, "//measure[2]//tuplet[@show-number='none']")) == 2


def test_an_unwritable_release_moves_and_the_onsets_stay():
    written = rules.attacks(musicxml(piece("A4:5/17 r:19/51 B4:1/3")))
    assert [note.onset for note in written] == [0, Fraction(2, 3)]
    assert abs(written[0].value - Fraction(5, 17)) < Fraction(1, 6)


def test_unwritable_onsets_move_by_little():
    written = rules.attacks(musicxml(piece("A4:1/17 " * 17)))
    assert len({note.onset for note in written}) == 17
    assert all(abs(n.onset - Fraction(i, 17)) <= Fraction(1, 63) for i, n in enumerate(written))


@pytest.mark.parametrize("count", range(5, 15))
@pytest.mark.parametrize(
    ("metre", "length"), [("4/4", "1/2"), ("4/4", 1), ("4/4", 2), ("6/8", "3/2"), ("3/4", 3)]
)
def test_an_even_run_keeps_its_exact_time(count, metre, length):
    step = Fraction(length) / count
    music = piece(f"A4:{length} " + f"B4:{step} " * count + "C5:1", metre=metre)
    meant = [Fraction(length) + step * place for place in range(count + 1)]
    assert [note.onset for note in rules.attacks(musicxml(music))][1:] == meant
    notes = [note for note in built(music).flatten().notes if note.name == "B"]
    assert [n.offset for n in notes if not n.tie or n.tie.type == "start"] == meant[:-1]


def test_runs_of_11_and_13_are_single_tuplets():
    assert rhythm("1/11 " * 11 + "1 " + "2/13 " * 13) == (
        f"11/8 {{ 32[ {'32 ' * 9}32] }} 4 13/8 {{ 16[ {'16 ' * 11}16] }}"
    )


def test_two_hands_share_a_run_of_11():
    hands = part("r:4/11 " + "C5:1/11 " * 7, lower=["C3:1/11 " * 4], instrument=PIANO)
    written = rules.attacks(musicxml(piece(hands)))
    assert [note.onset for note in written] == [Fraction(place, 11) for place in range(11)]


def test_a_run_of_11_keeps_its_onsets_when_a_release_must_move():
    written = rules.attacks(musicxml(piece("A4:1/11 " * 10 + "A4:1/17")))
    assert [note.onset for note in written] == [Fraction(place, 11) for place in range(11)]


def test_divisions_stay_small_with_runs_of_11_and_13():
    music = piece("A4:1/11 " * 11 + "A4:1/13 " * 13)
    assert found(music, "//divisions/text()") == [str(11 * 13 * 32)]


def test_grace_notes_come_before_their_note_in_order():
    assert voices(piece(part("B4:0 A4:2 D5:0 B4:0 A4:2"))) == [
        r"\slashedGrace b'8 a'2 \grace { d''16[ b'16] } a'2"
    ]
