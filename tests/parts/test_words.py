"""Lyrics, markers and credits, from the file to both kinds of page."""

import io

import pytest
from lxml import etree

import midi2score
from tests import rules
from tests.music import line, midi, program, text

TUNE = "C5:1 C5 G5 G5 | A5 A5 G5:2"
BASS = "C2:1 G2 C2 G2 | F2 C3 C2:2"
FIRST = ["Twin", "kle ", "twin", "kle ", "lit", "tle ", "star "]
SECOND = ["How ", "I ", "won", "der ", "what ", "you ", "are "]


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
        for lyric in part.iter("lyric"):
            key = name, int(lyric.get("number"))
            goes_on = lyric.findtext("syllabic") in ("begin", "middle")
            found[key] = found.get(key, "") + lyric.findtext("text") + ("-" if goes_on else " ")
    return found


BOTH = {
    ("Flute", 1): "Twin-kle twin-kle lit-tle star ",
    ("Flute", 2): "How I won-der what you are ",
}


def test_syllables_at_one_time_are_verses():
    data = midi([*line(TUNE), *sung(FIRST), *sung(SECOND)], programs=[73])
    assert verses(data) == BOTH
    assert written(data, "ly").count(b"\\new Lyrics") == 2
    assert verses(data, lyrics=False) == {}


def test_a_second_track_of_words_is_a_verse_and_a_repeated_one_is_not():
    assert verses(midi(TUNE, *map(sung, (FIRST, SECOND, FIRST)), programs=[73] * 4)) == BOTH


def test_words_go_to_the_tune_and_not_to_a_bass_in_the_same_rhythm():
    assert list(verses(midi(BASS, TUNE, sung(FIRST), programs=[33, 73, 0]))) == [("Flute", 1)]


def test_words_follow_a_tune_that_passes_to_another_part():
    words = [*sung(FIRST), *sung(FIRST, 8), *sung(SECOND, 20)]
    found = verses(midi(f"{TUNE} {TUNE}", f"r:20 {TUNE}", words, programs=[73, 68, 0]))
    assert found == {("Flute", 1): 2 * BOTH["Flute", 1], ("Oboe", 1): BOTH["Flute", 2]}


def test_a_singer_does_not_read_a_saxophones_pitch():
    data = midi([*line(TUNE), *sung(FIRST)], programs=[65])
    assert list(verses(data)) == [("Voice", 1)]
    assert b"<transpose>" not in written(data)


def test_karaoke_without_tags_is_known_by_its_line_marks():
    words = sung(["\\One", "/two", "/three", "/four"], kind="text")
    assert verses(midi(TUNE, words, programs=[73, 0])) == {("Flute", 1): "One two three four "}


@pytest.mark.parametrize("format", ["musicxml", "ly"])
def test_markers_credits_and_techniques_reach_the_page(format):
    said = [text(0, "marker", "Music by Anon"), text(4, "marker", "Bridge"), program(6, 45)]
    page = written(midi([*line(TUNE), *said], programs=[48]), format).decode()
    assert all(word in page for word in ("Anon", "Bridge", "pizz."))
    assert "Music by" not in page
