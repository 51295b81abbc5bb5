"""Typed verses, and syllables that are held."""

import pytest

from midi2score.errors import OptionError
from midi2score.options.parsing import make_options
from tests.music import line, midi, text
from tests.parts.finding import scored

TUNE = "C4:1 D4 E4 F4 | G4:2 E4 | F4:1 E4 D4 D4 | C4:4 | "
FIRST, SECOND = (
    "Mor-ning light is _ on the qui-et hill _",
    "Ré-veil, say I, and on-ward to the sea _",
)
TEXT = f"1. {FIRST}\n2. {SECOND}\n"


def words(data, **options):
    """Each line of words, with a hyphen within a word and an underscore after a melisma."""
    lines = {}
    for lyric in scored(data, **options)[0].parts[0].lyrics:
        end = "_" * bool(lyric.last) + ("-" if lyric.syllabic in ("begin", "middle") else " ")
        lines[lyric.verse] = lines.get(lyric.verse, "") + lyric.text + end
    return [own.strip() for own in lines.values()]


STACKED = [
    "1. Mor-ning light is_ on the qui-et hill_",
    "2. Ré-veil, say I, and on-ward to the sea_",
]


def test_verses_are_stacked_and_numbered():
    assert words(midi(TUNE), verses=TEXT) == STACKED
    assert not scored(midi(TUNE), verses=TEXT)[1]


def test_a_tune_that_is_played_twice_has_a_verse_each_time():
    assert words(midi(TUNE * 2), verses=TEXT) == [" ".join(STACKED)]
    assert words(midi(TUNE * 2), verses=TEXT, repeats=True) == STACKED


def test_verses_follow_the_top_line_of_a_piano():
    data = midi(line(TUNE, start=0) + line("G3:2 A3 B3:1 A3 G3 G3 A3:2 G3 E3:4"), "C2:4 " * 4)
    (piano,) = scored(data, verses=FIRST)[0].parts
    tune = [note.pitch for note in line(TUNE)]
    assert [piano.notes.pitch[lyric.row] for lyric in piano.lyrics] == tune[:4] + tune[5:10]


@pytest.mark.parametrize(
    ("verse", "warning"),
    [("la " * 13 + "lost", "3 syllables longer"), ("la " * 10, "1 note before")],
)
def test_a_verse_that_does_not_fit_gets_a_warning(verse, warning):
    assert warning in scored(midi(TUNE), verses=verse)[1][0]


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\r").encode("cp1252"),
        f"A Morning Hymn\n\n{TEXT}\n\n".encode(),
        TEXT.replace(" on the", "\non the")
        .replace("1.", "Verse 1:\n")
        .replace("2.", "2)\t")
        .encode(),
        TEXT.replace("-", " - ").replace(" ", "\xa0").encode(),
        f"{FIRST}\n\n{SECOND}".encode(),
        f"Title\n\n{FIRST}\n\n{SECOND}".replace(" on", "\non").encode(),
    ],
)
def test_a_file_is_read_as_people_save_it(tmp_path, data):
    (tmp_path / "words.txt").write_bytes(data)
    assert make_options(lyrics=tmp_path / "words.txt").verses == make_options(verses=TEXT).verses


@pytest.mark.parametrize("data", [b"", b"1.\n2.\n", midi(TUNE), b"{\\rtf1 la la}"])
def test_a_file_without_plain_words_is_refused(tmp_path, data):
    (tmp_path / "words.txt").write_bytes(data)
    with pytest.raises(OptionError, match=r"words\.txt"):
        make_options(lyrics=str(tmp_path / "words.txt"))


def test_a_refrain_is_written_once():
    verses = "1. One two\nRefrain: Sing a-loud\n2. Three four\nRefrain"
    assert words(midi("C4 D4 E4 F4 G4"), verses=verses) == [
        "1. One two Sing a-loud",
        "2. Three four",
    ]


def sung(pieces, tune=TUNE):
    notes = line(tune)
    return midi(
        notes + [text(n.onset, "lyrics", own) for n, own in zip(notes, pieces, strict=False)]
    )


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ("I |am |f|r|e|e |to |lo|o|ve |you ", "I am free_ to love_ you"),
        ("go|i|n|g |could|n't |cre|ate |Ca|na|an ", "go-ing_ could-n't cre-ate Ca-na-an"),
        ("Sing|+|a|song|-|of|six|pence|now|+|then", "Sing_ a song_ of six pence now_ then"),
    ],
)
def test_fragments_and_holds_are_one_syllable(pieces, expected):
    assert words(sung(pieces.split("|"))) == [expected]


def test_case_and_punctuation_make_no_new_verse():
    verse = ["Home ", *(f"la{n} " for n in range(10))]
    again = ["home, ", *verse[1:]]
    assert len(words(sung(verse + again, TUNE * 2), repeats=True)) == 1


def test_a_refrain_follows_each_verse_that_is_played_out():
    verses = "1. One two\n2. Three four\nChorus: Sing a-loud"
    data = midi("C4 D4 E4 F4 G4:4 " * 2)
    assert words(data, verses=verses) == ["1. One two Sing a-loud 2. Three four Sing a-loud"]
    assert not scored(data, verses=verses)[1]


def test_each_japanese_character_has_a_note():
    assert words(midi(TUNE), verses="きょうのー空、あ~お") == ["きょ う の_ 空、 あ‿お"]
