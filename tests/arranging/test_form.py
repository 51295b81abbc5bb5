"""Sections, jumps and excerpts."""

import random
import re

import pytest

from midi2score import OptionError, pipeline
from midi2score.api import check_options
from midi2score.arranging.excerpt import excerpt
from midi2score.arranging.folding import with_repeats
from midi2score.arranging.sections import lettered
from midi2score.arranging.verses import with_verse_numbers
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Jump, Label, Lyric, Pedal
from tests import rules
from tests.engraving.making import found, lilypond, musicxml, part, piece, with_signs
from tests.music import Note, line, midi, text

BAR = 4 * QUARTER
NAMES = [f"{letter}{octave}" for octave in (4, 5) for letter in "CDEFGAB"]


def strain(seed, bars):
    return " ".join(f"{name}:1" for name in random.Random(seed).choices(NAMES, k=4 * bars)) + " "


A, B, INTRO, END = strain(1, 16), strain(2, 8), strain(3, 4), strain(4, 4)


@pytest.mark.parametrize(
    ("tune", "jump", "words"),
    [
        (A + B + A, Jump(0, 15, 23), ["Fine", "D.C. al Fine"]),
        (INTRO + A + B + A, Jump(4, 19, 27), ["Fine", "D.S. al Fine"]),
        (A + B + INTRO + A + END, Jump(0, 15, 27), ["To Coda", "D.C. al Coda"]),
        (INTRO + A + A + B + A + END + END, Jump(4, 19, 27), ["To Coda", "D.S. al Coda"]),
        (B + A + B, None, []),
    ],
)
def test_a_long_passage_that_returns_is_a_jump(tune, jump, words):
    whole = piece(tune)
    music = with_repeats(whole)
    assert music.jump == jump
    assert found(music, "//words/text()") == words
    assert re.findall(r'\\jump "(.*?)"', lilypond(music)) == words
    assert rules.played_out(musicxml(music)) == rules.attacks(musicxml(whole))
    assert music.playing_order() == rules.order_of_playing(musicxml(music))


@pytest.mark.parametrize("seed", range(30))
def test_played_out_any_form_is_the_music_without_it(seed):
    rng = random.Random(seed)
    strains = [
        strain(seed + n, rng.choice((2, 4, 8, 16))) + "C4:2 D4:6 " * (n % 2) for n in range(4)
    ]
    whole = piece("".join(rng.choices(strains, k=7)))
    assert rules.played_out(musicxml(with_repeats(whole))) == rules.attacks(musicxml(whole))


def test_the_words_of_a_reprise_are_a_further_verse_unless_they_are_the_same():
    def verses(second):
        rows = [*range(16), *range(96, 112)]
        words = [*"abcdefghijklmnop", *second]
        lyrics = tuple(Lyric(row, word, "single") for row, word in zip(rows, words, strict=True))
        folded = with_repeats(piece(part(A + B + A, lyrics=lyrics))).parts[0].lyrics
        return ["".join(one.text for one in folded if one.verse == verse) for verse in (0, 1)]

    assert verses("ABCDEFGHIJKLMNOP") == ["abcdefghijklmnop", ""]
    assert verses("qrstuvghijklmnop") == ["abcdefghijklmnop", "qrstuv"]


def test_passes_that_differ_only_in_touch_are_repeated():
    touched = with_signs(
        part(B + B, pedal=(Pedal(9 * BAR, 10 * BAR),)), *[0] * 40, *[Sign.ACCENT] * 24
    )
    assert len(with_repeats(piece(touched)).bars) == 8
    trilled = with_signs(part(B + B), *[0] * 40, *[Sign.TRILL] * 24)
    assert len(with_repeats(piece(trilled)).bars) == 16


def song(form, *extras):
    """Strains of eight bars, each with its own tune and chords. Only a "c" has drums."""
    tune, bass, drums = "", "", []
    for place, letter in enumerate(form):
        tune += strain(ord(letter), 8)
        bass += " ".join(
            f"{root}2:2 {root}3 " for root in random.Random(letter).choices("CDFGA", k=8)
        )
        drums += [
            Note(32 * place + beat, 0.1, (36, 38)[beat % 2]) for beat in range(32 * (letter == "c"))
        ]
    return midi([*line(tune), *extras], bass, drums, programs=[73, 33, 0], channels=[0, 1, 9])


def written(data, **given):
    options = check_options(given)
    printed = pipeline.print_all(pipeline.run(data, options).transcription, options, "musicxml")
    roots = {"score": printed.score, **dict(printed.parts)}
    return {name: rules.read(pages[0]).root for name, pages in roots.items()}


def marks(root):
    return {
        bar.get("number"): bar.findtext(".//rehearsal")
        for bar in root.xpath("//measure[.//rehearsal]")
    }


def test_sections_get_letters_double_bars_and_new_lines():
    score = written(song("vcvbc"), sections=True)["score"]
    assert marks(score) == {"1": "A", "9": "B", "17": "C", "25": "D", "33": "E"}
    doubled = score.xpath("part[1]/measure[barline/bar-style='light-light']/@number")
    assert doubled == ["8", "16", "24", "32"]
    assert {"9", "17", "25", "33"} <= set(score.xpath("part[1]/measure[print]/@number"))


def test_words_tell_a_verse_from_a_chorus():
    def sung(place, words):
        return [
            text(32 * place + beat, "lyrics", f"{words}{'abcd'[beat % 4]} ") for beat in range(24)
        ]

    data = song("ivcvc", *sung(1, "one"), *sung(2, "la"), *sung(3, "two"), *sung(4, "la"))
    expected = ["Intro", "A Verse", "B Chorus", "C Verse", "D Chorus"]
    assert list(marks(written(data, sections=True)["score"]).values()) == expected
    words = ["one", "la", "oh", "two", "oh", "la"]
    data = song("vbcvcb", *(event for place in range(6) for event in sung(place, words[place])))
    expected = ["A Verse", "B", "C", "D Verse", "E", "F"]  # either might be the chorus
    assert list(marks(written(data, sections=True)["score"]).values()) == expected


def test_a_mark_that_a_later_pass_brings_too_near_another_is_dropped():
    music = piece(A, rehearsal_marks=tuple(Label(bar * BAR, "") for bar in (0, 2, 8, 10, 12)))
    kept = lettered(music, ()).rehearsal_marks
    assert {onset // BAR: text for onset, text in kept} == {0: "A", 2: "B", 8: "C", 12: "D"}


def test_the_first_pass_decides_where_a_mark_stands():
    own = tuple(Label(bar * BAR, "") for bar in (0, 8, 16, 24, 31))
    folded = with_repeats(piece(A + B + A, rehearsal_marks=own))
    assert [mark.onset // BAR for mark in folded.rehearsal_marks] == [0, 8, 16]


def test_verses_are_numbered_at_the_segno():
    rows = [*range(4), *range(16, 24), *range(112, 120)]
    lyrics = tuple(Lyric(row, f"w{row}", "single") for row in rows)
    folded = with_verse_numbers(with_repeats(piece(part(INTRO + A + B + A, lyrics=lyrics))))
    assert [own.text for own in folded.parts[0].lyrics if "." in own.text] == ["1. w16", "2. w112"]


def test_a_files_own_markers_win():
    data = song("vcvbc", text(0, "marker", "Head"), text(48, "marker", "Solos"))
    assert marks(written(data, sections=True)["score"]) == {"1": "Head", "13": "Solos"}


def test_score_parts_and_lead_sheet_share_their_form():
    data = midi(B * 4, "C2:4 " * 8 + "G2:4 " * 8 + "D2:4 " * 16, programs=[73, 33])
    books = written(data, preset="band")
    assert list(books) == ["score", "Flute", "Electric Bass", "Lead sheet"]
    books["alone"] = written(data, lead_sheet=True, repeats=True, sections=True)["score"]
    forms = {
        (
            *marks(root).items(),
            *root.xpath("part[1]/measure[position()=last() or barline/repeat]/@number"),
        )
        for root in books.values()
    }
    assert len(forms) == 1 and books["score"].xpath("part[1]/measure[last()]/@number") == ["24"]


def test_an_excerpt_keeps_its_numbers_and_what_is_in_force():
    data = midi(
        "C5:4 D5 E5:2 F#5:6 G5:4 A5:6 B5:2", key="G", metre="4/4", tempo={0: 80}, programs=[71]
    )
    root = written(data, bars="4-6")["score"]
    assert root.xpath("//measure/@number") == ["4", "5", "6"]
    assert root.xpath("//fifths/text() | //beats/text() | //per-minute/text()") == ["3", "4", "80"]
    assert root.xpath("//step/text()") == ["G", "A", "B"] and not root.xpath("//tie")
    options = check_options({"bars": "4-"})
    [source] = pipeline.render(pipeline.run(data, options).transcription, options, "ly")
    assert b"currentBarNumber = 4" in source
    with pytest.raises(OptionError, match="has bars 1 to 7"):
        written(data, bars="9-12")


def test_an_excerpt_keeps_a_level_and_only_whole_repeats():
    music = with_repeats(piece(part(INTRO + B + B + END, dynamics=(Label(0, "p"),))))
    assert excerpt(music, 3, None).repeats == (music.repeats[0]._replace(body=range(2, 10)),)
    cut = excerpt(music, 7, 14)
    assert not cut.repeats and cut.parts[0].dynamics == (Label(0, "p"),)
    musicxml(cut)


def test_an_excerpts_level_waits_for_the_players_entry():
    music = piece(part("C5:4 r:8 C5:4", dynamics=(Label(0, "p"),)))
    assert excerpt(music, 2, None).parts[0].dynamics == (Label(2 * BAR, "p"),)


@pytest.mark.parametrize(("pickup", "bars", "numbers"), [("0", "2-3", "23"), ("1/4", "1-2", "012")])
def test_only_a_pickup_comes_with_the_bar_after_it(pickup, bars, numbers):
    score = written(midi(B), pickup=pickup, bars=bars)["score"]
    assert score.xpath("part[1]/measure/@number") == list(numbers)
