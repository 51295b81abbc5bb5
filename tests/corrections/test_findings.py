"""What the review page is given: guesses, doubtful places, and corrections from a click."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score import OptionError, api
from midi2score.corrections import Correction, choices
from midi2score.corrections.checking import key_of_bar
from midi2score.engraving.pitches import written_key
from midi2score.model.guesses import RunnerUp
from midi2score.model.signatures import QUARTER, Key, Metre
from midi2score.model.transcription import Doubt
from midi2score.pipeline import Draft
from tests.corrections.correcting import At, corrected
from tests.corrections.test_effects import BAND, PIANO, TIMINGS
from tests.music import midi


def drafted(data, **options):
    return Draft.of(data, api.check_options(options))


def planted(draft, **fields):
    parts, rhythm = draft.rhythm
    draft.rhythm = parts, replace(rhythm, **{"runners_up": (), "bar_doubts": ()} | fields)


def test_each_guess_says_what_was_chosen():
    tune = midi("r:2 D5:1 | G4:1/2 A4 B4:1/3 C5 B4 A4:1 | G4:3", metre="3/4", key="G", tempo=96)
    guesses = drafted(tune).findings.guesses
    assert {name: guess.chosen for name, guess in guesses.items()} == {
        **{"key": "G major", "time_signature": "3/4", "tempo": "96", "pickup": "1/4"},
        **{"timing": "grid", "grid": "1/8", "swing": "off"},
    }
    assert not any(guesses[name].guessed for name in ("key", "time_signature", "tempo"))


@pytest.mark.parametrize("timing", TIMINGS)
def test_halving_and_doubling_change_the_values_and_not_the_sound(timing):
    data, _ = TIMINGS[timing]
    draft = drafted(data)
    *_, halve, double = draft.findings.guesses["tempo"].others
    for other, factor in (halve, 0.5), (double, 2):
        new = drafted(data, **other.keywords).score
        spans = [np.ptp(music.parts[0].notes.onset) for music in (new, draft.score)]
        assert spans[0] / spans[1] == pytest.approx(factor, rel=0.05)
        assert new.tempos[0].per_minute / draft.score.tempos[0].per_minute == pytest.approx(
            factor, rel=0.05
        )


def test_runners_up_come_as_keywords_and_a_close_one_as_a_warning(monkeypatch):
    rivals = (
        RunnerUp(probability=0.1, time_signature=Metre(2, 4)),
        RunnerUp(probability=0.4, time_signature=Metre(6, 8), tempo=46.7, pickup=QUARTER // 2),
        RunnerUp(probability=0.2, swing="on"),
        RunnerUp(probability=0.6, grid=QUARTER),
    )
    parts, rhythm = drafted(PIANO).rhythm
    found = parts, replace(rhythm, runners_up=rivals)
    monkeypatch.setattr("midi2score.pipeline.find_rhythm", lambda *_: found)
    draft = drafted(PIANO)
    best, second = draft.findings.guesses["time_signature"].others
    assert (best.label, second.label) == ("6/8, 47 a minute, pickup 1/8", "2/4")
    options = api.check_options(best.keywords)
    assert (options.time_signature, options.tempo, options.pickup) == (Metre(6, 8), 47, 5040)
    assert draft.result().warnings == (
        "another reading is nearly as likely: try --time-signature 6/8 --tempo 47 --pickup 1/8",
    )


def test_doubtful_places_come_in_order_with_their_reasons():
    draft = drafted(PIANO)
    planted(draft, bar_doubts=(0, 0, 0, 0, 0.3, 0, 0.6, 0, *[0] * 8))
    (notes,) = draft.voices
    doubts = np.zeros_like(notes.doubts)
    doubts[[1, 2], Doubt.STAFF], doubts[-1, Doubt.VALUE], doubts[9, Doubt.VALUE] = (
        (0.3, 0.5),
        1,
        0.1,
    )
    draft.voices = (replace(notes, doubts=doubts),)
    places = [place for place in draft.findings.doubts if place.kind not in ("key", "name")]
    assert [(place.bar, place.note, place.reason) for place in places] == [
        (16, At(63, "E4").id, "this note may be longer or shorter"),
        (5, At(16, "C3").id, "the barlines of 3 bars from here may be misplaced"),
        (1, At(1, "G5").id, "these 2 notes may belong to the other hand"),
    ]


def test_a_doubtful_barline_is_shown_on_a_note_that_is_printed():
    draft = drafted(BAND, lead_sheet=True)
    planted(draft, bar_doubts=(0, 0.9, *[0] * 14))
    (place,) = (place for place in draft.findings.doubts if place.kind == "bar")
    assert (place.note, place.part, place.bar) == (At(4, "A5").id, 0, 2)


def test_the_other_hand_and_name_are_stored_as_what_they_are():
    sharp, low, drum = At(2, "F#5").id, At(0, "C3").id, At(0, "C2", 4, 9).id
    piano, band = drafted(PIANO).marks, drafted(BAND, transpose="m2").marks
    assert choices.other_hand(piano, [sharp, low]) == [
        Correction(low, "hand", "right"),
        Correction(sharp, "hand", "left"),
    ]
    assert choices.other_name(band, [sharp, drum]) == [Correction(sharp, "name", "Gb")]
    flat = corrected(PIANO, (At(2, "F#5"), "name Gb")).marks
    assert choices.other_name(flat, [sharp]) == [Correction(sharp, "name", "F#")]
    with pytest.raises(OptionError, match="two staves"):
        choices.other_hand(band, [sharp])
    with pytest.raises(OptionError, match="a drum"):
        choices.other_name(band, [drum])


@pytest.mark.parametrize("options", [{}, {"transpose": "-m3"}, {"concert_pitch": True}], ids=str)
def test_a_key_is_given_as_the_staff_shows_it(options):
    draft, concert, note = drafted(BAND, **options), "concert_pitch" in options, At(32, "E5")
    said = choices.printed_key(draft.marks, draft.score, note.id, "Gm", concert_pitch=concert)
    score = corrected(BAND, (note, said.words), **options).score
    clarinet = score.parts[0].instrument
    shown = written_key(key_of_bar(score, 8), clarinet.at_concert_pitch() if concert else clarinet)
    assert clarinet.semitones == -2 and shown == Key(-2, "minor")
