"""Lyrics, markers and credits, from the file to both kinds of page."""

import io
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

import midi2score
from midi2score.marks.lyrics import as_sung
from midi2score.model.rhythm import Sign
from tests import rules
from tests.marks.making import at_quarters, marked
from tests.music import line, midi, program, text

TUNE = "C5:1 C5 G5 G5 | A5 A5 G5:2"
BASS = "C2:1 G2 C2 G2 | F2 C3 C2:2"
FIRST = ["Twin", "kle ", "twin", "kle ", "lit", "tle ", "star "]
SECOND = ["How ", "I ", "won", "der ", "what ", "you ", "are "]
ONSETS = [0, 0.5, 1, 1.5, 2, 3, 4]


def sung(words, start=0, kind="lyrics"):
    return [text(start + beat, kind, word) for beat, word in enumerate(words)]


def written(data, format="musicxml", **options):
    midi2score.convert(data, page := io.BytesIO(), format=format, **options)
    return page.getvalue()


def verses(data, **options):
    """The words of each verse, by the part's name and the verse's number."""
    rules.check(page := written(data, **options))
    root, found = etree.fromstring(page), {}
    for name, part in zip(root.xpath("//part-name/text()"), root.iter("part"), strict=True):
        for lyric in part.xpath(".//lyric[text]"):
            key = name, int(lyric.get("number"))
            goes_on = lyric.findtext("syllabic") in ("begin", "middle")
            found[key] = found.get(key, "") + lyric.findtext("text") + ("-" if goes_on else " ")
    return found


BOTH = {
    ("Voice", 1): "1. Twin-kle twin-kle lit-tle star ",
    ("Voice", 2): "2. How I won-der what you are ",
}


def test_syllables_at_one_time_are_verses():
    data = midi([*line(TUNE), *sung(FIRST), *sung(SECOND)], programs=[73])
    assert verses(data) == BOTH
    assert written(data, "ly").count(b"\\new Lyrics") == 2
    assert verses(data, lyrics=False) == {}


def test_a_second_track_of_words_is_a_verse_and_a_repeated_one_is_not():
    assert verses(midi(TUNE, *map(sung, (FIRST, SECOND, FIRST)), programs=[73] * 4)) == BOTH


def test_words_go_to_the_tune_and_not_to_a_bass_in_the_same_rhythm():
    assert list(verses(midi(BASS, TUNE, sung(FIRST), programs=[33, 73, 0]))) == [("Voice", 1)]


def test_words_follow_a_tune_that_passes_to_another_part():
    words = [*sung(FIRST), *sung(FIRST, 8), *sung(SECOND, 20)]
    found = verses(midi(f"{TUNE} {TUNE}", f"r:20 {TUNE}", words, programs=[73, 68, 0]))
    assert found == {("Voice", 1): 2 * BOTH["Voice", 1][3:], ("Oboe", 1): BOTH["Voice", 2][3:]}


def test_a_singer_does_not_read_a_saxophones_pitch():
    data = midi([*line(TUNE), *sung(FIRST)], programs=[65])
    assert list(verses(data)) == [("Voice", 1)]
    assert marked(data).parts[0].instrument.semitones % 12 == 0


def test_karaoke_without_tags_is_known_by_its_line_marks():
    words = sung(["\\One", "/two", "/three", "/four"], kind="text")
    assert verses(midi(TUNE, words, programs=[73, 0])) == {("Voice", 1): "One two three four "}


@pytest.mark.parametrize("format", ["musicxml", "ly"])
def test_markers_credits_and_techniques_reach_the_page(format):
    said = [text(0, "marker", "Music by Anon"), text(4, "marker", "Bridge"), program(6, 45)]
    page = written(midi([*line(TUNE), *said], programs=[48]), format).decode()
    assert all(word in page for word in ("Anon", "Bridge", "pizz."))
    assert "Music by" not in page


def test_words_shown_ahead_of_their_notes_still_go_under_them():
    tune = "C5:1/2 D5 E5 F5 G5:1 A5 | B5:4"
    early = [text(4 + at - 0.35, "lyrics", word) for at, word in zip(ONSETS, SECOND, strict=True)]
    lyrics = marked(midi([*line(tune, start=4), *early], programs=[73])).parts[0].lyrics
    assert [lyric.row for lyric in lyrics] == list(range(7))


def test_a_hasty_syllable_takes_the_free_note_and_not_its_neighbours():
    times = [0, 0.2, 1, 1.5, 2, 3, 4]
    words = [text(at, "lyrics", word) for at, word in zip(times, SECOND, strict=True)]
    tune = line("C5:1/2 D5 E5 F5 G5:1 A5 | B5:4")
    lyrics = marked(midi([*tune, *words], programs=[73])).parts[0].lyrics
    assert [lyric.row for lyric in lyrics] == list(range(7))


def melismas(tune, words, **options):
    said = [text(at, "lyrics", word) for at, word in words.items()]
    lyrics = marked(midi([*line(tune), *said], programs=[73]), **options).parts[0].lyrics
    return {lyric.text: (lyric.row, lyric.last) for lyric in lyrics if lyric.last is not None}


GLORIA = "C5:1 D5:1/2 E5 F5:1 E5 | D5 C5 r G4 | A4 B4 C5:2"
GLORIA_WORDS = {0: "Glo", 2: "ri", 3: "a ", 8: "in ", 9: "the ", 10: "sky "}


def test_a_syllable_is_carried_to_the_next_one_or_to_a_rest():
    assert melismas(GLORIA, GLORIA_WORDS) == {"Glo": (0, 2), "a": (4, 6)}
    assert melismas(GLORIA, GLORIA_WORDS, slurs=False) == {}


def test_whole_words_and_interludes_are_no_melismas():
    tune = "C5:1 D5 E5 F5 | G5 A5 B5 " + "C6:1/2 B5 " * 10
    assert melismas(tune, {0: "Twinkle ", 2: "little ", 4: "silver ", 6: "star "}) == {}


def test_rehearsal_marks_can_be_left_out():
    data = midi([*line(TUNE), text(4, "marker", "Bridge")])
    assert at_quarters(marked(data).rehearsal_marks) == [(4, "Bridge")]
    assert marked(data, rehearsal_marks=False).rehearsal_marks == ()


def test_a_line_with_words_has_no_staccato_dots():
    [part] = marked(midi([*line(TUNE), *sung(FIRST)], programs=[73])).parts
    signs = np.full(len(part.notes), Sign.STACCATO | Sign.ACCENT)
    dotted = replace(part, notes=replace(part.notes, signs=signs))
    assert set(as_sung(dotted, part.lyrics[:3]).notes.signs) == {Sign.ACCENT}


def test_markers_for_the_sequencer_are_no_rehearsal_marks():
    said = enumerate(["Setup", "Twinkle", "loopStart", "Ending", "END"])
    markers = [text(4 * bar, "marker", words) for bar, words in said]
    data = midi([*line(f"{TUNE} " * 3), *markers], title="Twinkle")
    assert at_quarters(marked(data).rehearsal_marks) == [(12, "Ending")]
