"""Repeat signs, endings and stacked verses."""

import random

import pytest

from midi2score.arranging.folding import with_repeats
from midi2score.model.rhythm import TempoMark
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Label, Lyric, Pedal, Repeat
from tests.engraving.making import PIANO, engraved, found, musicxml, part, piece

BAR = 4 * QUARTER


def bars(letters):
    """A bar for each letter. A small one holds on through the bar after it."""
    return " ".join(f"{x}5:2 C4:2" if x.isupper() else f"{x.upper()}5:2 C4:6" for x in letters)


def fold(letters, **extras):
    return with_repeats(piece(part(bars(letters), **extras)))


def played_out(score):
    """Each bar's notes, as a player who follows the signs meets them."""
    measures, frames = score.parts[0].staves[0].measures, score.frames
    index, start, turn, played = 0, 0, 1, []
    while index < len(frames):
        frame = frames[index]
        if frame.opens_repeat and index != start:
            start, turn = index, 1
        if not frame.ending or turn in frame.ending.numbers:
            own = [event for voice in measures[index].voices.values() for event in voice]
            played.append(
                [(e.figure, [h.step for h in e.heads], e.tied_back, e.tied_on) for e in own]
            )
            if frame.barline == "repeat" and turn < frame.passes:
                index, turn = start, turn + 1
                continue
        index += 1
    return played


@pytest.mark.parametrize(
    ("letters", "repeats"),
    [
        ("ABCDABCD", [Repeat(range(4))]),
        ("GABCDABCDABCDG", [Repeat(range(1, 5), passes=3)]),
        ("ABCDEFABCDEG", [Repeat(range(5), (range(5, 6), range(6, 7)))]),
        ("ABCDFABCDFABCDG", [Repeat(range(4), (range(4, 5), range(5, 6)), 3)]),
        ("ABCDABCDGFEDGFED", [Repeat(range(4)), Repeat(range(4, 8))]),
        ("ABABC", []),  # saves too little
        ("ABCDEFGABCDDFG", []),  # the first ending would be as long as the rest
    ],
)
def test_repeats_are_found(letters, repeats):
    music = fold(letters)
    assert list(music.repeats) == repeats
    musicxml(music)


@pytest.mark.parametrize("seed", range(40))
def test_played_out_it_is_the_score_without_repeats(seed):
    rng = random.Random(seed)
    letters = ""
    for _ in range(3):
        body = "".join(rng.choices("ABCDEFGab", k=rng.randint(2, 7)))
        ending = "".join(rng.choices("ABc", k=rng.randint(0, 2)))
        letters += ending.join([body] * rng.randint(2, 4)) + rng.choice(["", "G", "e"])
    plain = piece(bars(letters))
    folded = with_repeats(plain)
    assert played_out(engraved(folded)) == played_out(engraved(plain))
    assert len(folded.bars) < len(plain.bars)


def test_no_tie_leads_into_an_ending():
    music = with_repeats(piece(f"{bars('ABCDEF')} G5:2 G4:4 A4:2 {bars('ABCDEF')} G5:2 G4:4 B4:2"))
    assert music.repeats == (Repeat(range(6), (range(6, 8), range(8, 9))),)


def test_silence_is_not_repeated():
    assert not with_repeats(piece("C5:4 r:64 C5:4")).repeats


def test_a_pass_at_another_tempo_or_in_another_key_is_written_out():
    tempos = TempoMark(0, QUARTER, 60), TempoMark(4 * BAR, QUARTER, 120)
    assert not with_repeats(piece(bars("ABCD" * 2), tempos=tempos)).repeats
    assert not with_repeats(piece(bars("ABCD" * 2), keys={0: 0, 4: 1})).repeats


def sung(*verses):
    words = " ".join(verses).split()
    lyrics = tuple(Lyric(row, word, "single") for row, word in enumerate(words))
    folded = fold("ABCDEF" * len(verses), lyrics=lyrics).parts[0].lyrics
    numbers = sorted({lyric.verse for lyric in folded})
    return [" ".join(lyric.text for lyric in folded if lyric.verse == n) for n in numbers]


def test_verses_are_stacked_and_a_refrain_is_printed_once():
    first, second = "a b c d e f g h i j k l", "m n o p q r s t u v w x"
    assert sung(first, second) == [first, second]
    assert sung(first, first) == [first]
    assert sung(first, "m n o p e f g h i j k l") == [first, "m n o p"]
    assert sung(first, first, second) == [first, first, second]


def test_a_refrain_is_found_before_the_endings_and_a_word_keeps_its_line():
    words = ["one", *"abcdefghijk", "ery", "day", "two", *"abcdefghij", "ev", "er"]
    lyrics = [Lyric(row, word, "single") for row, word in enumerate(words)]
    lyrics[11] = Lyric(11, "ev", "begin")
    lyrics[12] = Lyric(12, "ery", "end")
    lyrics[-2:] = Lyric(25, "ev", "begin"), Lyric(26, "er", "end")
    folded = fold("ABCDEFG" + "ABCDEFA", lyrics=tuple(lyrics)).parts[0].lyrics
    assert [(lyric.row, lyric.text) for lyric in folded if lyric.verse] == [(0, "two")]
    assert Lyric(14, "er", "end") in folded


def test_more_than_two_passes_are_asked_for_in_words():
    assert found(fold("ABCD" * 3), "//words/text()") == ["Play 3 times"]
    assert not found(fold("ABCD" * 2), "//words") + found(fold("ABCDFABCDFABCDG"), "//words")


def test_each_verse_is_under_the_notes_of_the_first():
    lyrics = (Lyric(1, "one", "single"), Lyric(9, "two", "single"))
    [note] = found(fold("ABCD" * 2, lyrics=lyrics), "//note[lyric]")
    assert [(e.get("number"), e.findtext("text")) for e in note.iter("lyric")] == [
        ("1", "one"),
        ("2", "two"),
    ]


def test_the_level_is_restated_for_the_way_back():
    dynamics = Label(0, "p"), Label(3 * BAR, "f"), Label(5 * BAR, "p"), Label(7 * BAR, "f")
    [folded] = fold("GABCDABCD", dynamics=dynamics).parts
    assert folded.dynamics == (Label(0, "p"), Label(BAR, "p"), Label(3 * BAR, "f"))
    assert not folded.expressions


def test_a_later_pass_at_another_level_gets_words():
    [folded] = fold("ABCD" * 2, dynamics=(Label(0, "f"), Label(4 * BAR, "p"))).parts
    assert (folded.dynamics, folded.expressions) == (((0, "f"),), ((0, "(2nd time p)"),))


def test_the_pedal_stops_at_the_sign():
    pedal = Pedal(0, BAR), Pedal(3 * BAR, 5 * BAR), Pedal(7 * BAR, 8 * BAR)
    music = fold("ABCD" * 2, instrument=PIANO, pedal=pedal)
    assert music.parts[0].pedal == (Pedal(0, BAR), Pedal(3 * BAR, 4 * BAR))
