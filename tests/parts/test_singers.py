"""The sung line of a song, and choirs."""

import mido
import pytest

from tests.music import SATB, line, midi, text
from tests.parts.finding import BASS, found, moved, named, names, on, parts, pitches, scored, tracks

VERSE = "E4:1/2 E4 G4:1 A4:1/2 G4 E4:1 | D4:1/2 D4 E4:1 C4 r | F4:1/2 F4 A4:1 G4 r | " * 3
STRUMS = "C3+G3+C4+E4:1 " * 36
FLUTE, GUITAR, BASS_GUITAR, SAX = 73, 26, 33, 65
VOICES = ["Soprano", "Alto", "Tenor", "Bass"]
HYMN = midi(*SATB, programs=[0] * 4)


def band(tune, program, name=""):
    beat = line("C2:1 D2 " * 18)
    return midi(
        *(STRUMS, BASS, tune, beat),
        programs=[25, BASS_GUITAR, program, 0],
        channels=[0, 1, 2, 9],
        names=["Guitar", "Bass", name, "Drums"],
    )


def test_a_melody_on_a_guitars_sound_is_sung(page):
    data = band(moved(line(VERSE), 14), GUITAR, "Melody")
    score = page(data, tab=True, chords=True)
    assert score.xpath("//part-name/text()")[0] == "Melody"
    assert score.xpath("//part[.//harmony]/@id") == ["P1"] and not score.xpath("//part[1]//fret")
    assert score.xpath("//part[1]//octave/text()")[0] == "4"
    assert score.xpath("//part[1]//octave-change/text()") == ["1"]
    assert "4:instrument=27" in found(data)[1][0]


def test_an_unnamed_line_is_found_by_its_notes():
    singer = parts(band(VERSE * 2, SAX))[0]
    assert (singer.instrument.name, singer.instrument.semitones, singer.tracks) == ("Voice", 0, {4})


def test_a_singer_stays_one_when_the_band_is_left_out():
    assert names(band(VERSE * 2, SAX), tracks=4) == ["Voice"]


def test_a_named_instrument_goes_on_top_as_it_is():
    lead = parts(band(VERSE * 2, GUITAR, "Guitar 2"))[0]
    assert (lead.tracks, lead.instrument.family) == ({4}, "guitar")


@pytest.mark.parametrize("options", [{"track_options": "4:instrument=guitar"}, {"singers": False}])
def test_the_user_overrules_a_singer(options):
    data = band(VERSE * 2, GUITAR, "Melody")
    assert "voice" not in {part.instrument.family for part in parts(data, **options)}


@pytest.mark.parametrize("riff", ["C4:1/2 E4 G4 C5 E5 C5 G4 E4 " * 9, "G4:1/2 " * 72])
def test_a_riff_is_no_singer(riff):
    assert not any(part.lead for part in parts(band(riff, SAX)))


def test_a_wind_band_has_no_singer():
    data = midi(VERSE * 2, moved(line(VERSE * 2), -3), BASS, programs=[FLUTE, 56, 58])
    assert not any(part.lead for part in parts(data))


def test_four_plain_lines_are_a_choir_in_any_order():
    assert names(midi(*SATB[::-1], programs=[0] * 4)) == VOICES
    assert names(HYMN, tracks=3) == ["Alto"]


@pytest.mark.parametrize(
    "data",
    [
        midi(*SATB, programs=[40, 40, 41, 42]),
        midi(*SATB, names=["Piano"] * 4),
        midi(moved(line(SATB[0]), 12), *SATB[1:], programs=[0] * 4),
    ],
)
def test_four_instruments_are_no_choir(data):
    assert not set(names(data)) & set(VOICES)


def test_a_soprano_that_is_named_after_the_hymn_gives_the_title():
    file = tracks(*(named("Old 100th" * (not n)) + on(n, line(v)) for n, v in enumerate(SATB)))
    music, _ = scored(mido.MidiFile(ticks_per_beat=480, tracks=file.tracks[1:]))
    assert (music.title, [part.instrument.name for part in music.parts]) == ("Old 100th", VOICES)


def together(*voices):
    return [note for voice in voices for note in line(voice)]


@pytest.mark.parametrize(
    "data",
    [
        HYMN,
        midi(*SATB, programs=[19] * 4),
        midi(together(*SATB[:2]), together(*SATB[2:])),
        midi(together(*SATB)),
        midi(list(set(together(*SATB)))),
    ],
    ids=["four tracks", "an organ's sound", "two", "one", "one without unisons"],
)
def test_a_choir_is_set_closed_or_open(data):
    meant = [[note.pitch for note in line(voice)] for voice in SATB]
    closed, opened = (scored(data, choir=layout)[0].parts for layout in ("closed", "open"))
    assert [pitches(part, voice=voice) for part in closed for voice in (0, 1)] == meant
    assert [part.instrument.clefs for part in closed] == [(("treble",),), (("bass",),)]
    assert [(part.instrument.name, pitches(part)) for part in opened] == [
        *zip(VOICES, meant, strict=True)
    ]


def test_a_male_choir_is_named_by_its_ranges():
    data = midi(*(moved(line(voice), by) for voice, by in zip(SATB, (-7, -7, -7, -7), strict=True)))
    assert names(data, choir="open") == ["Tenor 1", "Tenor 2", "Bass 1", "Bass 2"]


def test_a_choir_leaves_its_accompanist_alone():
    piano = together("C5+E5:4 " * 4, "C2+G2:4 " * 4)
    data = midi(*SATB, piano, programs=[52] * 4 + [0], names=[*VOICES, "Piano"])
    music, _ = scored(data, choir="closed")
    assert [part.instrument.name for part in music.parts] == [
        "Soprano / Alto",
        "Tenor / Bass",
        "Piano",
    ]


def test_a_choirs_words_stand_under_each_voice_or_between_two_staves(page):
    words = [text(note.onset, "lyrics", f"la{n} ") for n, note in enumerate(line(SATB[0]))]
    data = midi(line(SATB[0]) + words, *SATB[1:], programs=[52] * 4, names=VOICES)

    def counts(score):
        return [part.xpath("count(.//lyric)") for part in score.xpath("//part")]

    assert counts(page(data)) == [len(words)] * 4
    assert counts(page(data, choir="closed")) == [len(words), 0]
    assert len(scored(data, choir="closed")[0].parts[1].lyrics) == len(words)  # for the men's part


def test_a_choir_that_is_not_there_gets_a_warning():
    assert "finds no singers" in found(midi(VERSE), choir="closed")[1][0]
