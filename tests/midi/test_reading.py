import random

import pytest

import midi2score
from benchmarks.fuzz import mutate, outcome
from midi2score.errors import InputError
from midi2score.midi import read
from midi2score.model import limits
from tests.midi.writing import NOTE, smf, text
from tests.music import Note, midi
from tests.music import text as marker_event


@pytest.mark.parametrize(
    ("data", "notes", "repair"),
    [
        (smf(NOTE, NOTE, count=1), 2, "promises 1 tracks"),
        (smf(NOTE + NOTE)[:-10], 1, "cut short"),
        (smf(NOTE, NOTE).replace(b"\0\0\0\x0c", b"\0\0\0\x05", 1), 2, "stated length"),
        (smf(NOTE, NOTE).replace(b"\0\0\0\x0c", b"\0\0\0\x20", 1), 2, "stated length"),
        (smf(f"00 f4 {NOTE}"), 1, "no MIDI event"),
        (smf(f"00 b0 07 ff {NOTE}"), 1, "over 127"),
        (smf(f"00 ff 51 03 000000 {NOTE}"), 1, "impossible tempo"),
        (smf(f"00 ff 58 04 00021808 {NOTE}"), 1, "impossible time"),
        (smf(f"00 ff 59 02 0c00 {NOTE}"), 1, "impossible key"),
        (smf("00 90 3c 50"), 1, "never end"),
        (smf(f"{NOTE} ffffff7f 90 3e 50 60 80 3e 00"), 2, "silences"),
    ],
)
def test_a_damaged_file_is_read_with_a_warning(data, notes, repair):
    performance = read(data)
    assert len(performance.notes) == notes
    assert any(repair in line for line in performance.repairs)
    assert performance.notes.release_quarters.max() < 20


def test_legal_oddities_need_no_warning():
    # A wrapper, running status across a sysex, and an unknown meta event that carries time.
    performance = read(b"RIFF...." + smf("00 90 3c 50 00 f0 02 7e f7 60 3c 00 60 ff 60 00" + NOTE))
    assert performance.notes.onset_quarters.tolist() == [0, 2]
    assert performance.repairs == ()


def test_format_2_sequences_follow_each_other():
    assert read(smf(NOTE, NOTE, form=2)).notes.onset_quarters.tolist() == [0, 1]


def test_frames_are_real_time():
    performance = read(smf(NOTE, division=(256 - 24) << 8 | 4))
    assert performance.notes.release_seconds[0] == pytest.approx(1)
    assert not performance.has_grid


def test_another_track_can_end_a_note():
    performance = read(smf("00 90 3c 50", "60 80 3c 00"))
    assert (performance.notes.release_quarters.tolist(), performance.repairs) == ([1], ())


def test_a_long_silence_can_be_kept():
    data = smf(f"{NOTE} 818000 90 3e 50 60 80 3e 00")
    assert read(data, whole=True).notes.onset_quarters[1] == 1 + 2**14 / 96


@pytest.mark.parametrize(
    ("title", "codec"),
    [
        ("Píseň ♪", "utf-8"),
        ("Ночь", "utf-16"),
        ("Forêt – été", "cp1252"),
        ("Größe ÄÖÜ", "latin-1"),
        ("Bläser und Flöten, größer", "cp850"),
        ("Sag „ja“, don’t wait", "cp1252"),
        ("Où est l'été, déjà passé à Noël", "latin-1"),
        ("Coração, não há razão só você", "latin-1"),
        ("Blåbær på øya, så søte", "latin-1"),
        ("Żółta łódź płynie", "cp1250"),
        ("さくら", "shift_jis"),
        ("荒城の月", "shift_jis"),
        ("東京音頭", "shift_jis"),
        ("赤とんぼ", "euc_jp"),
        ("さくら", "iso2022_jp"),
        ("好一朵美丽的茉莉花", "gbk"),
        ("月亮代表我的心", "big5"),
        ("아리랑 아라리요", "cp949"),
        ("Подмосковные вечера", "cp1251"),
        ("Подмосковные вечера", "koi8_r"),
        ("Ελλάδα μου", "cp1253"),
    ],
)
def test_the_encoding_is_detected(title, codec):
    assert read(smf(text(3, title.encode(codec)), NOTE)).title == title


def test_utf_8_survives_a_cut_character_and_a_neighbour_in_latin_1():
    performance = read(smf(text(3, "さくらさ".encode()[:-1]) + text(2, b"\xa9 Andr\xe9"), NOTE))
    assert (performance.title, performance.copyright) == ("さくら", "© André")


def test_syllables_of_a_code_page_are_read_together():
    words = ["Ка", "лин", "ка ", "ма", "лин", "ка ", "мо", "я ", "в ", "са", "ду "]
    sung = "".join(text(5, word.encode("cp1251")) + NOTE for word in words)
    assert [s.text for s in read(smf(sung)).syllables] == [word.strip() for word in words]


def test_the_encoding_can_be_named():
    assert read(smf(text(3, "Ночь".encode("koi8_r")), NOTE), encoding="koi8_r").title == "Ночь"


def test_karaoke_words_are_hyphenated_under_the_tune():
    sung = "".join(text(1, word) + NOTE for word in (b"\\Morn", b"ing", b" sun"))
    score = midi2score.transcribe(smf(text(1, b"@TDawn") + sung))
    lyrics = [(note.lyrics[0].text, note.lyrics[0].syllabic) for note in score.flatten().notes]
    assert lyrics == [("Morn", "begin"), ("ing", "end"), ("sun", "single")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"SMF2CLIP\0\x40", "MIDI 2.0 clip; export"),
        (b"<html>", "not a MIDI"),
        (smf(""), "no notes"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_too_many_notes_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_NOTES", 2)
    with pytest.raises(InputError, match="limit of 2 notes"):
        read(smf(NOTE * 3))


def test_mutated_files_give_a_score_or_a_refusal():
    rng = random.Random(1)
    seed = midi("C5:1/2 D5 E5:1 G5:1/3 F5 E5 D5:1", "C3+G3:2 G2", key="C", title="Seed")
    assert {outcome(mutate(seed, rng)) for _ in range(150)} == {"score", "refusal"}


def test_metres_velocities_and_markers_arrive_with_their_times():
    marker = marker_event(3, "marker", "Coda")
    performance = read(
        midi(
            [Note(0, 3, 60, 30), Note(3, 2, 62, 110), marker], metre={0: "3/4", 3: "2/4"}, tempo=60
        )
    )
    assert [(at, str(metre)) for at, metre in performance.metres] == [(0, "3/4"), (3, "2/4")]
    assert performance.notes.velocity.tolist() == [30, 110]
    assert performance.markers == ((3, "Coda"),)


def test_seconds_follow_the_tempo_map():
    notes = read(midi("C4 D4 E4", tempo={0: 60, 1: 120})).notes
    assert notes.onset_seconds.tolist() == [0, 1, 1.5]
    assert notes.release_seconds.tolist() == [1, 1.5, 2]


@pytest.mark.parametrize("ending", ["", "00 b0 7b 00"], ids=["nothing", "all notes off"])
def test_a_lost_release_lengthens_no_other_note(ending):
    short = "81 40 90 3c 40 30 80 3c 00 "
    notes = read(smf(f"{short} 30 90 3c 40 {short * 3} {ending}")).notes
    assert (notes.release_quarters - notes.onset_quarters).tolist() == [0.5, 2, 0.5, 0.5, 0.5]


@pytest.mark.parametrize("values", ["00 ff", "ff 7f"])
def test_a_damaged_pitch_bend_moves_no_note(values):
    performance = read(smf(f"00 e0 {values} {NOTE}"))
    assert performance.notes.pitch.tolist() == [60]
    assert "damaged pitch bend" in performance.repairs[0]
