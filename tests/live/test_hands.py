"""Plant a rhythm for each hand, play it unevenly, and recover it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from midi2score import pipeline
from midi2score.model.corrections import Corrections
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import MetreEvent, Performance, PlayedNotes, TempoMap
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import VALUES
from midi2score.options import Options
from midi2score.rhythm.bars import Barring
from midi2score.voices import voice_part
from tests.live.test_planted import live_rhythm
from tests.music import Note, line, midi
from tests.rhythm.planting import jittered, misheard
from tests.rhythm.tunes import POP

PIANO = Instrument("Piano", "Pno.", 0, "keyboard", (("treble",), ("bass",)))
COMMON_TIME = Metre(4, 4)
SEEDS = range(3)
SCALE = [67, 69, 71, 72, 74, 76, 77, 79, 81, 83, 84, 86, 88, 89]
CHORDS = [(48, 52, 55), (45, 48, 52), (41, 45, 48), (43, 47, 50)]


def even(pitches, start, length):
    step = Fraction(length) / len(pitches)
    return [Note(start + row * step, step, pitch) for row, pitch in enumerate(pitches)]


def broken_chords(per_beat, bars=8):
    return [
        note
        for bar in range(bars)
        for note in even(
            np.resize(np.take(CHORDS[bar % 4], (0, 2, 1, 2)[:per_beat]), 4 * per_beat), 4 * bar, 4
        )
    ]


def tune(per_beat, bars=8):
    """Steps up and down the scale, with a new shape in each bar."""
    turns = np.random.default_rng(per_beat).choice([-1, 1], 4 * per_beat * bars, p=[0.3, 0.7])
    return even(np.take(SCALE, np.abs(np.cumsum(turns) % 18 - 9)), 0, 4 * bars)


class Take:
    """Two hands played to a click, to beats that are tapped, or freely."""

    def __init__(self, right, left, seed, *, tempo=72, error=0.012, lag=0.0, bend=0.0, rubato=0.0):
        """`lag` is the right hand's, in seconds. `bend` moves the middle of every beat later."""
        rng = np.random.default_rng(seed)
        onset, length, pitch = np.array([note[:3] for note in right + left], float).T
        lower = np.arange(len(onset)) >= len(right)

        def seconds(quarters):
            bent = quarters + bend * np.sin(np.pi * (quarters % 1))
            return (bent + 2.5 * rubato * np.sin(bent / 2.5)) * 60 / tempo

        _, strike = np.unique(np.round(onset, 6) + 1e3 * lower, return_inverse=True)
        start = seconds(onset) + error * rng.normal(size=len(onset))[strike] + lag * ~lower
        start = np.maximum(start + 0.004 * rng.normal(size=len(onset)), 0)
        held = (seconds(onset + length) - seconds(onset)) * rng.uniform(0.85, 1, len(onset))
        tempo_map = TempoMap(np.zeros(1), np.zeros(1), np.array([float(tempo)]))
        order, zeros, times = np.argsort(start), np.zeros(len(onset), int), (start, start + held)
        velocity = rng.integers(62, 80, len(onset)) - 12 * lower
        quarters = map(tempo_map.to_quarters, times)
        notes = PlayedNotes(pitch.astype(int), velocity, *times, *quarters, *[zeros] * 3, zeros > 0)
        self.notes, self.lower = notes.take(order), lower[order]
        self.planted = np.rint(onset[order] * QUARTER).astype(int)
        self.performance = Performance(self.notes, tempo_map, (MetreEvent(0, COMMON_TIME),))
        self.taps = tuple(seconds(np.arange(onset.max() + 2)))

    def hear(self, beats="click", parts=None, **keywords):
        if beats == "taps":
            keywords["beats"] = self.taps
        if beats != "click":
            keywords["time_signature"] = COMMON_TIME
        click = Barring([(0, COMMON_TIME)]) if beats == "click" else None
        parts = parts or [PlayedPart(PIANO, self.notes)]
        return live_rhythm(self.performance, parts, click, Options(**keywords))

    def onsets(self, beats="click", **keywords):
        """Of the played notes, from the first. A grace note has none."""
        notes = self.hear(beats, **keywords).parts[0]
        onset = np.full(len(self.notes), -1)
        onset[notes.source] = np.where(notes.grace, -1, notes.onset - notes.onset[0])
        return onset

    def share_right(self, beats="click", **keywords):
        return np.mean(self.onsets(beats, **keywords) == self.planted)


def with_runs(count, beats, start=0):
    """Eight bars of a plain tune over eighths. Every other bar has a run."""
    right = []
    for bar in range(8):
        if bar % 2:
            pitches = SCALE[: count + 1][:: 1 if bar % 4 == 1 else -1]
            after = start + beats
            right += even([pitches[1]], 4 * bar, start) if start else []
            right += even(pitches[:-1], 4 * bar + start, beats)
            right += even(pitches[-1:], 4 * bar + after, 4 - after) if after < 4 else []
        else:
            right += line("E5:1 D5:1/2 C5 D5:1 G4", start=4 * bar)
    return [*right, Note(32, 2, 72)], [*broken_chords(2), Note(32, 2, 48)]


@pytest.mark.parametrize("beats", ["click", "taps"])
@pytest.mark.parametrize(("right", "left"), [(2, 3), (3, 2), (3, 4), (4, 3)])
def test_cross_rhythms(right, left, beats):
    for seed in SEEDS:
        take = Take(tune(right), broken_chords(left), seed, rubato=0.06 * (beats == "taps"))
        assert take.share_right(beats) > 0.97


@pytest.mark.parametrize("lag", [-0.05, 0.06])
def test_a_melody_may_lead_or_lag_its_bass(lag):
    for seed in SEEDS:
        assert Take(tune(2), broken_chords(4), seed, tempo=66, lag=lag).share_right("taps") > 0.98


@pytest.mark.parametrize(
    ("count", "beats"),
    [
        (5, 1),
        (7, 1),
        (9, 1),
        pytest.param(11, 1, marks=misheard("a bass note is drawn into the run")),
        (13, 1),
        (5, 2),
        (7, 2),
        (9, 2),
        (11, 2),
        (13, 2),
        (11, 3),
        (13, 4),
    ],
)
def test_runs_over_a_steady_bass_are_exact(count, beats):
    tempo = min(80, 600 * beats / count)
    for seed in SEEDS:
        take = Take(*with_runs(count, beats), seed, tempo=tempo, error=0.008)
        assert take.onsets().tolist() == take.planted.tolist()


@pytest.mark.parametrize(("count", "beats"), [(5, 1), (7, 2), (11, 2)])
def test_runs_in_free_playing(count, beats):
    for seed in SEEDS:
        take = Take(*with_runs(count, beats), seed, error=0.008, rubato=0.04)
        assert take.share_right("free", tempo=72) > 0.9


@pytest.mark.parametrize(
    ("limits", "step"),
    [
        ({"tuplets": frozenset()}, QUARTER // 32),
        ({"tuplets": frozenset({3})}, QUARTER // 96),
        ({"tuplets": frozenset(), "grid": QUARTER // 4}, QUARTER // 4),
    ],
)
def test_the_grid_and_the_tuplets_bind_runs(limits, step):
    take = Take(*with_runs(7, 2), 0, error=0.008)
    notes = take.hear(**limits).parts[0]
    assert len(notes) == len(take.notes)
    assert not np.any(notes.onset % step)


def test_brushed_keys_make_no_runs_of_steady_sixteenths():
    right = tune(4)
    brushed = [Note(note.onset + 0.16, 0.1, note.pitch + 1) for note in right[5::13]]
    for seed in SEEDS:
        take = Take(right + brushed, broken_chords(1), seed, tempo=180)
        assert not np.any(take.hear().parts[0].onset % (QUARTER // 24))


def test_a_plain_run_is_not_in_doubt():
    take = Take(*with_runs(11, 2), 0, error=0.008)
    notes = take.hear().parts[0]
    assert np.median(notes.doubt[notes.onset % (QUARTER // 2) > 0]) < 0.2


def test_an_allowed_run_stays():
    take = Take(*with_runs(7, 2), 0, error=0.008)
    assert take.share_right(tuplets=frozenset({7}), grid=QUARTER // 4) == 1


@pytest.mark.parametrize(
    ("how", "beats"),
    [
        ({"error": 0.03}, "click"),
        ({"error": 0.025, "rubato": 0.1}, "taps"),
        ({"bend": 0.1}, "taps"),
    ],
    ids=["unsteady", "unsteady with rubato", "dwelling on each beat"],
)
def test_uneven_sixteenths_stay_sixteenths(how, beats):
    for seed in SEEDS:
        assert Take(tune(4), broken_chords(2), seed, **how).share_right(beats) > 0.98


def test_pop_playing_stays_plain():
    melody = line("r:1/2 E5:1/4 G5:1/2 A5:3/4 G5:3/4 E5:3/4 D5:1/2 | C5:3/4 D5 E5:5/2 |" * 8)
    for seed in SEEDS:
        take = Take(melody, POP, seed, tempo=90, error=0.02)
        assert not np.any(take.hear().parts[0].onset % (QUARTER // 4))
        assert take.share_right() > 0.98


@pytest.mark.parametrize("seed", SEEDS)
def test_a_figure_that_repeats_is_read_alike(seed):
    """Its short note is played about half way between a triplet's and a sixteenth's place."""
    rng = np.random.default_rng(seed)
    right = []
    for bar in range(16):
        late = rng.normal(0.71, 0.025)
        right += [Note(4 * bar, late, 76), Note(4 * bar + late, 1 - late, 74)]
        right += line("C5:1 G4:1/2 A4 B4:1", start=4 * bar + 1)
    take = Take(right, broken_chords(1, 16), seed, error=0.006)
    assert len(set(take.onsets()[take.notes.pitch == 74] % QUARTER)) == 1


@pytest.mark.parametrize("given", ["tracks", "parts"])
def test_hands_that_the_file_gives_are_used(given):
    """The two lines share a register, so only the file can tell them apart."""
    left = [note._replace(pitch=note.pitch + 25) for note in broken_chords(4)]
    take = Take(tune(3), left, 0, error=0.008)
    piano = PlayedPart(PIANO, take.notes, staff=take.lower.astype(int))
    rows = [np.flatnonzero(~take.lower), np.flatnonzero(take.lower)]
    duet = [replace(piano, notes=take.notes.take(own), staff=None) for own in rows]
    parts, rows = ([piano], [np.arange(len(take.notes))]) if given == "tracks" else (duet, rows)
    for notes, own in zip(take.hear(parts=parts).parts, rows, strict=True):
        assert np.mean(notes.onset == take.planted[own][notes.source]) > 0.97


def test_the_network_tells_the_hands():
    take = Take(tune(3), [note._replace(pitch=note.pitch + 7) for note in broken_chords(4)], 0)
    assert np.mean((take.hear().evidence[0].left > 0) == take.lower) > 0.98


def test_a_note_that_starts_a_bar_is_written_on_the_barline():
    take = Take(tune(4), [], 0)
    part = PlayedPart(PIANO, replace(take.notes, id=np.arange(len(take.notes))))
    marked = take.hear(parts=[part], corrections=Corrections(barlines={17: True}))
    notes = marked.parts[0]
    assert notes.onset[notes.source == 17] in [bar.start for bar in marked.bars]


def test_the_voices_follow_the_networks_evidence():
    """Detached notes around middle C, which either hand might play with or without rests."""
    middle = [Note(Fraction(beat), Fraction(3, 5), 58 + beat % 3 * 2) for beat in range(32)]
    take = Take(line("G5:4 " * 8) + middle, line("C2:4 " * 8), 0)
    part, rhythm = PlayedPart(PIANO, take.notes), take.hear()

    def voiced(left, value):
        scores = np.where(value == VALUES, 0, -20) + 0 * rhythm.evidence[0].value
        inner = np.abs(take.notes.pitch - 60) < 3
        own = rhythm.evidence[0]
        evidence = own._replace(
            left=np.where(inner, left, own.left), value=np.where(inner[:, None], scores, own.value)
        )
        notes = voice_part(part, rhythm.parts[0], rhythm, Options(), live=True, evidence=evidence)
        notes = notes.take(np.abs(notes.pitch - 60) < 3)
        return np.median(notes.printed_staff), np.median(notes.value)

    assert voiced(20, QUARTER) == (1, QUARTER)
    assert voiced(-20, QUARTER // 2) == (0, QUARTER // 2)


def test_a_draft_gives_the_voices_that_evidence(monkeypatch):
    seen = []
    monkeypatch.setattr(
        pipeline, "voice_part", lambda *a, **k: seen.append(k) or voice_part(*a, **k)
    )
    music = [
        note._replace(velocity=40 + row * 7 % 50) for row, note in enumerate(jittered(POP, 0.06))
    ]
    pipeline.run(midi(music, tempo=84), Options())
    assert np.ptp(seen[0]["evidence"].left) > 4 and np.ptp(seen[0]["evidence"].value) > 4
