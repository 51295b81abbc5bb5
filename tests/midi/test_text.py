"""Lyrics by RP-017 and RP-026, instrument names, and the chords that a file states."""

import pytest

from midi2score.midi import read
from midi2score.midi.chords import named_chord
from tests.midi.writing import NOTE, note, smf, text

TEXT, TRACK_NAME, INSTRUMENT, LYRIC, MARKER, CUE = 1, 3, 4, 5, 6, 7


def said(pieces, kind=LYRIC, encoding="latin-1"):
    data = (piece if isinstance(piece, bytes) else piece.encode(encoding) for piece in pieces)
    return read(smf("".join(text(kind, piece) + NOTE for piece in data)))


def words(performance, verse=0):
    own = [syllable for syllable in performance.syllables if syllable.verse == verse]
    return "".join(s.text + (" " if s.ends_word else "-") for s in own).strip()


def test_tags_give_the_title_and_the_composer():
    tags = "{@LATIN}", "{#Title=My \\{Song\\}}{#COMPOSER=Jane Doe}", "{#}"
    performance = said([*tags, "Twin", "kle "])
    assert (performance.title, performance.composer) == ("My {Song}", "Jane Doe")
    assert words(performance) == "Twin-kle"


def test_escapes_are_undone():
    pieces = "{@LATIN}Twin", "kle\\r", "lit", "tle ", "star\\n", "\\[x\\] ", "a\\tb "
    assert words(said(pieces)) == "Twin-kle lit-tle star [x] a b"


def test_a_karaoke_backslash_escapes_nothing():
    assert words(said(["\\right ", "/now ", "\\the ", "end "])) == "right now the end"


def test_ruby_is_a_second_line_that_gives_each_note_its_syllable():
    performance = said(["{@JP}", "桜[さ", "く", "ら]", "咲[さ]", "く"], encoding="cp932")
    assert (words(performance), words(performance, 1)) == ("桜 咲 く", "さ く ら さ く")


@pytest.mark.parametrize("pieces", [["mi casa", "[my house]"], ["mi casa[my house]"]])
def test_ruby_spells_all_of_its_own_event_or_of_the_one_before(pieces):
    performance = said([*pieces, " es"])
    assert (words(performance), words(performance, 1)) == ("mi casa es", "my house es")


def test_an_empty_event_ends_no_word_and_a_carriage_return_ends_a_line():
    performance = said(["six", "", "ty-", "four ", "\r", "\n", "is ", "/an "])
    assert words(performance) == "six-ty-four is an"
    assert [s.text for s in performance.syllables if s.ends_line] == ["four", "is"]


@pytest.mark.parametrize(("first", "notice"), [("English", ""), ("(C) 1997 Doe", "(C) 1997 Doe")])
def test_a_first_event_that_is_not_sung_is_no_syllable(first, notice):
    performance = said([first, "Twin", "kle ", "English "])
    assert (words(performance), performance.copyright) == ("Twin-kle English", notice)


@pytest.mark.parametrize(("name", "title"), [("Midinette", "Midinette"), ("MIDI 3", "")])
def test_only_a_stand_in_is_no_title(name, title):
    assert read(smf(text(TRACK_NAME, name.encode()), NOTE)).title == title


def test_a_tag_names_the_encoding():
    assert words(said(["{@JP}", "亜"], encoding="cp932")) == "亜"
    assert words(said(["{@LATIN}", "été "], encoding="utf-8")) == "été"


@pytest.mark.parametrize("order", ["le", "be"])
def test_a_byte_order_mark_holds_for_the_events_after_it(order):
    pieces = "\ufeffTwin", "kle ", "звез", "да "
    assert words(said(pieces, encoding=f"utf-16-{order}")) == "Twin-kle звез-да"


def test_long_words_keep_their_hyphens():
    pieces = ["Su", "per", "ca", "li", "fra", "gi", "lis", "tic "]
    assert words(said(pieces)) == "Su-per-ca-li-fra-gi-lis-tic"


def test_bare_words_are_not_joined_by_the_end_of_a_line():
    pieces = ["I", "saw", "three", "ships", "come", "sail-", "ing", "in\r"]
    assert words(said(pieces)) == "I saw three ships come sail-ing in"


def prefix(channel):
    return f"00 ff 20 01 {channel:02x} "


@pytest.mark.parametrize("kind", [INSTRUMENT, TRACK_NAME])
def test_a_channel_prefix_says_whose_a_name_is(kind):
    names = prefix(0) + text(kind, b"Violin") + prefix(1) + text(kind, b"Cello")
    performance = read(smf(names + note(0) + note(1) + text(INSTRUMENT, b"Horn") + note(2)))
    assert performance.instrument_names == {(0, 0): "Violin", (0, 1): "Cello"}
    assert performance.title == ""


def test_yamahas_chords_are_read():
    events = "43 7b 01 27 0a 7f 7f", "43 7b 01 44 13 31 00", "43 7b 01 31 22 7f 7f"
    performance = said(map(bytes.fromhex, events), kind=0x7F)
    assert [c[1:] for c in performance.chords] == [(-2, "m7", None), (6, "7", 0), (None, "", None)]


@pytest.mark.parametrize("kind", [TEXT, LYRIC, MARKER, CUE])
def test_chord_names_are_neither_lyrics_nor_markers(kind):
    performance = said(["C", "Am7", "F/A", "G7"], kind)
    assert [chord.root for chord in performance.chords] == [0, 3, -1, 1]
    assert performance.syllables == performance.markers == ()


def test_marked_chords_are_taken_out_of_the_lyrics():
    performance = said(["[C]Twin", "kle ", "%F", "[G7]star "])
    assert (len(performance.chords), words(performance)) == (3, "Twin-kle star")


@pytest.mark.parametrize(
    ("pieces", "kind"),
    [("ABAC", MARKER), ("CDEFG", LYRIC), (["A", "Am", "I", "a", "man", "A"], LYRIC)],
)
def test_rehearsal_letters_and_words_are_no_chords(pieces, kind):
    assert said(pieces, kind).chords == ()


@pytest.mark.parametrize(
    ("name", "suffix"),
    [
        *[("CM7", "maj7"), ("CΔ", "maj7"), ("C-7", "m7"), ("Cmin", "m"), ("CmM7", "mmaj7")],
        *[("Cø", "m7b5"), ("C°7", "dim7"), ("C+", "aug"), ("C7+5", "7#5"), ("C7(9)", "9")],
        *[("Csus", "sus4"), ("C6/9", "69"), ("Cm(9)", "madd9"), ("Cmadd9", "madd9")],
    ],
)
def test_chord_names_have_one_spelling(name, suffix):
    assert named_chord(0, name).suffix == suffix


XF_LYRICS = "<Twin", "kle^", "lit", "tle%", ">star/", "How^"


def test_the_signs_of_xf_lyrics_are_not_sung():
    performance = said(XF_LYRICS)
    assert words(performance) == "Twin-kle lit-tle star How"
    assert [s.text for s in performance.syllables if s.ends_line] == ["star"]
    assert words(said(["one ", "100% ", "a<b ", "two "])) == "one 100% a<b two"


@pytest.mark.parametrize("in_track", [False, True])
def test_lyrics_in_an_xf_chunk_are_read_once(in_track):
    events = [text(LYRIC, piece.encode()) for piece in XF_LYRICS]
    body = bytes.fromhex(
        text(CUE, b"$Lyrc:1:0:L1") + events[0] + "60" + "60".join(e[2:] for e in events[1:])
    )
    track = "".join(event * in_track + NOTE for event in events)
    performance = read(smf(track) + b"XFKM" + len(body).to_bytes(4) + body)
    assert words(performance) == "Twin-kle lit-tle star How"
    assert [s.seconds for s in performance.syllables] == performance.notes.onset_seconds.tolist()
