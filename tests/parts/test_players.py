"""Tracks that are one player's, and notes that are nobody's."""

import random

import mido
import pytest

from midi2score.model.rhythm import Sign
from tests.music import Event, Note, control, line, midi, text
from tests.parts.finding import (
    BASS,
    TUNE,
    found,
    meta,
    moved,
    named,
    names,
    on,
    parts,
    scored,
    tracks,
)

BAR = "D5:1 E5 F5 A5"
CHORDS = "E4+G4:2 E4+G4 | F4+A4 D4+F4 | D4+G4 C4+E4 | " * 3


def in_turn(*track_names, bars=2, gate=1):
    """A file in which each track plays so many bars after the last."""
    music = [line(f"{BAR} " * bars, start=4 * bars * n, gate=gate) for n in range(len(track_names))]
    return tracks(
        *(
            named(name) + on(0, [meta("time_signature"), *own])
            for name, own in zip(track_names, music, strict=True)
        )
    )


def test_articulation_tracks_are_one_player_with_words_and_signs(page):
    ways = ("Legato", "Pizz", "Con Sord", "Spicc", "Tremolo", "Marcato", "Sul Pont", "Trill HT")
    data = in_turn(*(f"Vln 1 - {way}" for way in ways))
    score = page(data)
    assert score.xpath("//part-name/text()") == ["Violin 1"]
    words = ["pizz.", "arco, con sord.", "senza sord.", "sul pont.", "ord."]
    assert score.xpath("//words/text()") == words
    for sign, first in (("staccato", 7), ("tremolo", 9), ("accent", 11), ("trill-mark", 15)):
        assert score.xpath(f"//measure[.//{sign}]/@number") == [str(first), str(first + 1)]
    assert "--track-option 2,3,4,5,6,7,8,9:join=no" in found(data)[1][0]
    assert len(parts(data, join=False)) == len(ways)
    assert len(parts(data, track_options="3:join=no")) == 2


def test_a_short_samples_notes_have_their_written_values(page):
    score = page(in_turn("Cello Staccato", "Cello Pizzicato", gate=0.15))
    assert set(score.xpath("//note/type/text()")) == {"quarter"}
    assert score.xpath("count(//staccato)") == 8


@pytest.mark.parametrize(
    "pair",
    [
        ("Violin 1 Legato", "Violin 2 Pizz"),
        ("Piano", "Piano Roll"),
        ("Guitar", "Muted Guitar"),
        ("Horn", "Horn"),
        ("Flute 1", "Flute 2"),
    ],
)
def test_different_players_stay_apart(pair):
    data = in_turn(*pair)
    assert not any("joined" in warning for warning in found(data)[1])


def test_articulations_that_sound_together_are_two_players():
    data = midi(TUNE, moved(line(TUNE), -5), names=["Violins Long", "Violins Pizz"])
    assert names(data) == ["Violins Long", "Violins Pizz"]


def test_each_articulations_own_controller_sets_its_dynamic():
    soft = named("Viola Long") + on(0, [control(0, 11, 40), *line(f"{BAR} " * 4)])
    loud = named("Viola Trem") + on(1, [control(0, 11, 127), *line(f"{BAR} " * 4, start=16)])
    (part,) = parts(tracks(soft, loud))
    assert part.curves[11].values.tolist() == [40, 127]


def test_a_drums_roll_and_a_taiko():
    swell = named("Sus Cymbal Swell") + on(0, [Note(4, 4, 60)])
    taiko = named("Taiko") + on(0, line("C3:1 C3 D3 C3 " * 2))
    music, _ = scored(tracks(named("Flute") + on(0, line(TUNE)), swell, taiko))
    _, cymbal, drums = music.parts
    assert [p.instrument.name for p in (cymbal, drums)] == ["Sus Cymbal", "Taiko"]
    assert drums.instrument.drums and len(set(drums.notes.pitch)) == 2
    assert cymbal.notes.signs.tolist() == [Sign.TREMOLO]


def test_tracks_that_take_over_are_one_part():
    data = in_turn("Guitar verse", "Guitar chorus", "Guitar verse 2", bars=4)
    assert names(data) == ["Guitar"]
    assert len(parts(data, join=False)) == 3


def test_a_digital_pianos_layers_are_written_once():
    chance = random.Random(0)
    notes = [n._replace(onset=n.onset + chance.uniform(0, 0.06)) for n in line(TUNE) + line(BASS)]
    data = tracks(on(0, notes, 0) + on(1, [note for note in notes if note.pitch > 60], 48))
    (piano,), (warning,) = found(data)
    assert (len(piano.notes), piano.instrument.staves) == (len(notes), 2)
    assert "ch1,2:join=no" in warning


def test_strings_that_double_a_sequenced_piano_keep_their_staff():
    assert len(parts(midi(TUNE, TUNE, programs=[0, 48]))) == 2


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
@pytest.mark.parametrize("called", [("Swell", "Great", "Pedal"), ("", "", "")])
def test_an_organ_is_one_part_with_the_pedals_lowest(page, order, called):
    music = TUNE, CHORDS, moved(line(BASS), 5)
    data = midi(*(music[n] for n in order), programs=[19] * 3, names=[called[n] for n in order])
    score = page(data)
    assert score.xpath("//part-name/text()") == ["Organ"]
    assert score.xpath("//words/text()") == ["R.H. Swell, L.H. Great"] * any(called)
    counts = [score.xpath(f"count(//note[pitch][staff={staff}])") for staff in (1, 2, 3)]
    assert counts == [len(line(own)) for own in (TUNE, CHORDS, BASS)]


def drums(times, key):
    return on(9, [Note(time, 0.1, key) for time in times])


def test_a_count_in_goes_and_the_music_starts_in_bar_one(page):
    beat = drums(range(8, 40, 2), 36) + drums(range(9, 40, 2), 38)
    tune = on(0, [meta("time_signature"), *line(TUNE, start=8)], 73)
    data = tracks(tune, drums([0, 2, 4, 5, 6, 7], 42) + beat)
    assert "6 notes of a count-in" in found(data)[1][0]
    assert page(data).xpath("//part[1]/measure[.//pitch][1]/@number") == ["1"]
    assert page(data, keep="count-in").xpath("//part[1]/measure[.//pitch][1]/@number") == ["3"]
    assert page(data, first_bar="file").xpath("//part[1]/measure[1]/@number") == ["3"]


@pytest.mark.parametrize("chosen", [[2], [3], [4], [2, 3]], ids=str)
def test_some_tracks_have_the_bars_of_the_score_without_its_count_in(page, chosen):
    first = on(0, [meta("time_signature"), *line(TUNE + TUNE, start=4)], 73)
    beat = drums(range(12, 76, 2), 36) + drums(range(13, 76, 2), 38)
    data = tracks(first, on(1, line(BASS, start=12), 33), drums(range(4), 42) + beat)
    assert len(page(data).xpath("//part[1]/measure")) == 18
    assert len(page(data, tracks=chosen).xpath("//part[1]/measure")) == 18


@pytest.mark.parametrize(
    "opening", [[n / 2 for n in range(8, 16)], list(range(8)), [4, 4.75, 5.5, 6, 7]]
)
def test_a_drummer_who_opens_alone_is_no_count_in(opening):
    groove = drums([*opening, *range(8, 40)], 42) + drums(range(8, 40, 2), 36)
    assert not found(tracks(on(0, line(TUNE, start=8), 73), groove))[1]


@pytest.mark.parametrize(
    "click", [drums(range(36), 33), drums(range(36), 76), named("Click") + on(1, line("C6 " * 36))]
)
def test_a_click_gets_no_staff(click):
    data = tracks(on(0, line(TUNE), 73), click)
    (_,), (warning,) = found(data)
    assert "36 clicks" in warning and len(parts(data, keep="all")) == 2


def test_an_arranger_keyboards_guitar_has_noises_on_its_top_keys():
    xg = Event(0, mido.Message("sysex", data=[0x43, 0x10, 0x4C, 0, 0, 0x7E, 0]))
    noises = [Note(4 * bar + 1.5, 0.2, 100) for bar in range(9)]
    start = [(0, -2, xg.message), (0, -1, control(0, 0, 8).message)]
    (guitar,), (warning,) = found(tracks(start + on(0, line(CHORDS) + noises, 1)))
    assert guitar.instrument.name == "Acoustic Guitar" and "9 fret noises" in warning


def test_titles_and_markers_are_plain():
    markers = [text(0, "marker", "*** Let It Be ***"), text(4, "marker", "-- Verse --")]
    music, _ = scored(midi(line(TUNE) + markers, title=">>> Let It Be <<<"))
    assert (music.title, [mark.text for mark in music.rehearsal_marks]) == ("Let It Be", ["Verse"])
    assert scored(midi(TUNE, title="?????? ???"))[0].title == ""


@pytest.mark.parametrize(
    ("pair", "kind"),
    [
        (("V1Legato", "V1Pizz"), "Strings"),
        (("Bass (arco)", "Bass (pizz.)"), "Double Bass"),
        (("Vla_Long", "Vla_Bartok Pizz"), "Viola"),
    ],
)
def test_a_pizzicato_track_shows_a_bowed_instrument(pair, kind):
    music = [moved(line(f"{BAR} " * 2, start=start), -24) for start in (0, 8)]
    data = tracks(*(named(name) + on(0, own) for name, own in zip(pair, music, strict=True)))
    (part,) = scored(data)[0].parts
    assert (part.instrument.own_name, [mark.text for mark in part.techniques]) == (kind, ["pizz."])


def test_merging_takes_whole_players():
    data = in_turn("Flute 1 Long", "Flute 1 Stacc", "Flute 2 Long", "Flute 2 Stacc")
    assert [part.instrument.name for part in scored(data, merge="2,4")[0].parts] == ["Flute 1, 2"]
