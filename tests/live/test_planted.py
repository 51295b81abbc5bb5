"""Plant a rhythm, roughen it, and recover it."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.errors import OptionError
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import MetreEvent, Pedalling, Performance, PlayedNotes, TempoMap
from midi2score.model.rhythm import Clock, Sign
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.encoder import Encoder
from midi2score.options import Options
from midi2score.rhythm import find_rhythm, live
from midi2score.rhythm.bars import Barring
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.filling import place_filling
from midi2score.rhythm.timing import judge_timing
from tests.music import Note, line
from tests.rhythm.planting import later
from tests.rhythm.tunes import BALLAD, JIG, MARCH, MINUET, POP, ROCK, TUNE, WALKING_BASS, WALTZ

PIANO = Instrument("Piano", "Pno.", 0, "keyboard", (("treble",), ("bass",)))
CLICK = Barring([(0, Metre(4, 4))])


def play(
    music, *, tempo=96, rubato=0.0, error=0.018, click=False, drum=False, metre=(4, 4), seed=5
):
    """The performance, its one part, and the planted ticks of its notes."""
    rng = np.random.default_rng(seed)
    onset, length, pitch, _ = np.array(music, float).T

    def seconds(quarters):
        return (quarters + rubato * 2.5 * np.sin(quarters / 2.5)) * 60 / tempo

    _, chord = np.unique(onset, return_inverse=True)
    start = seconds(onset) + error * rng.normal(size=len(onset))[chord]
    start += 2 * metre[0] * 60 / tempo + error / 3 * rng.normal(size=len(onset))
    held = (seconds(onset + length) - seconds(onset)) * rng.uniform(0.7, 0.98, len(onset))
    tempo_map = TempoMap(np.zeros(1), np.zeros(1), np.array([tempo if click else 120.0]))
    zeros, order = np.zeros(len(onset), int), np.argsort(start)
    times = (start, start + held)
    notes = PlayedNotes(
        pitch.astype(int),
        rng.integers(55, 85, len(onset)) if error else zeros + 80,
        *times,
        *map(tempo_map.to_quarters, times),
        *[zeros] * 3,
        zeros + drum > 0,
    ).take(order)
    performance = Performance(notes, tempo_map, (MetreEvent(0, Metre(*metre)),))
    return performance, PlayedPart(PIANO, notes), np.round(onset[order] * QUARTER)


def hear(performance, part, **keywords):
    return find_rhythm(performance, [part], Options(**keywords))[1]


def live_rhythm(performance, parts, click, options):
    """To a click in 4/4 however exact the playing is, or else without the file's grid."""
    if click:
        return live.to_click(Encoder(), performance, parts, click, Constraint(), options)
    return find_rhythm(performance, parts, replace(options, timing="free"))[1]


def share_right(rhythm, planted, scales=(1,), counted=None):
    notes = rhythm.parts[0]
    notes = notes.take(np.argsort(notes.source))
    if counted is not None:
        notes = notes.take(counted[notes.source])
    return max(np.mean(np.diff(notes.onset) == s * np.diff(planted[notes.source])) for s in scales)


@pytest.mark.parametrize(
    ("how", "timing"),
    [
        ({"click": True, "error": 0}, "sequenced"),
        ({"click": True, "error": 0.003}, "sequenced"),
        ({"click": True, "error": 0.025}, "click"),
        ({"rubato": 0.1}, "free"),
    ],
)
def test_timing_is_judged(how, timing):
    performance, part, _ = play(WALTZ, **how)
    assert judge_timing(performance, [part], Options()) == timing
    assert judge_timing(performance, [part], Options(timing="free")) == "free"
    assert judge_timing(performance, [part], Options(timing="grid")) != "free"
    assert judge_timing(replace(performance, has_grid=False), [part], Options()) == "free"


def test_a_beginners_tune_is_in_quarters():
    takes = [play(TUNE, rubato=0.1, error=0.035, seed=seed) for seed in range(1, 7)]
    rhythms = [hear(performance, part) for performance, part, _ in takes]
    shares = [share_right(rhythm, take[2]) for rhythm, take in zip(rhythms, takes, strict=True)]
    assert min(shares) > 0.9 and np.mean(shares) > 0.95
    assert rhythms[0].guessed == {"metre", "tempo"}


@pytest.mark.parametrize(
    ("music", "metre", "tempo"),
    [
        pytest.param(WALTZ, "3/4", 140, id="waltz"),
        pytest.param(MINUET, "3/4", 112, id="minuet"),
        pytest.param(JIG, "6/8", 150, id="jig"),
        pytest.param(POP, "4/4", 90, id="pop"),
        pytest.param(MARCH, "4/4", 116, id="march"),
        pytest.param(WALKING_BASS, "4/4", 108, id="walking bass"),
        pytest.param(BALLAD, "4/4", 76, id="ballad"),
    ],
)
def test_free_playing_gets_its_metre_barlines_and_tempo(music, metre, tempo):
    performance, part, planted = play(music, tempo=tempo, rubato=0.08)
    rhythm = hear(performance, part)
    assert share_right(rhythm, planted) == 1
    assert {str(bar.metre) for bar in rhythm.bars} == {metre}
    assert (len(rhythm.bars), rhythm.bars[0].pickup, rhythm.parts[0].onset[0]) == (16, False, 0)
    assert quarters_a_minute(rhythm) == pytest.approx(tempo, rel=0.02)


def quarters_a_minute(rhythm):
    start, end = rhythm.clock.to_seconds(np.array([0.0, rhythm.bars[-1].start]))
    return 60 * rhythm.bars[-1].start / QUARTER / (end - start)


@pytest.mark.parametrize("tapped", [False, True])
def test_an_upbeat_is_heard_as_a_pickup(tapped):
    performance, part, planted = play(line("G4:1") + later(WALTZ, 1), rubato=0.08)
    taps = part.notes.onset_seconds[np.searchsorted(planted, np.arange(49) * QUARTER)]
    bars = hear(performance, part, beats=tuple(taps) if tapped else None).bars
    assert [bar.length // QUARTER for bar in bars] == [1] + [3] * 16


def test_free_playing_may_change_its_metre():
    music = MARCH + later(MARCH, 64) + later(WALTZ, 128) + later(WALTZ, 176)
    performance, part, planted = play(music, rubato=0.05)
    taps = part.notes.onset_seconds[np.searchsorted(planted, np.arange(224) * QUARTER)]
    bars = hear(performance, part, beats=tuple(taps)).bars
    assert [bar.length // QUARTER for bar in bars] == [4] * 32 + [3] * 32


def test_an_extra_tapped_beat_lengthens_one_bar():
    music = WALTZ + line("G2+G4:1", start=48) + later(WALTZ, 49)
    performance, part, planted = play(music, rubato=0.05)
    taps = part.notes.onset_seconds[np.searchsorted(planted, np.arange(97) * QUARTER)]
    bars = hear(performance, part, beats=tuple(taps)).bars
    assert sorted(bar.length // QUARTER for bar in bars) == [3] * 31 + [4]


@pytest.mark.parametrize("scale", [0.5, 1])
def test_a_stated_tempo_sets_the_values(scale):
    performance, part, planted = play(TUNE, tempo=90, rubato=0.05)
    assert share_right(hear(performance, part, tempo=90 * scale), planted, (scale,)) > 0.95


@pytest.mark.parametrize("click", [False, True])
def test_a_metre_given_by_bar_starts_there(click):
    performance, part, planted = play(
        POP + later(MINUET, 64), rubato=0.06 * (not click), click=click
    )
    metres = {"time_signature": Metre(4, 4), "later_metres": ((17, Metre(3, 4)), (99, Metre(5, 8)))}
    rhythm = hear(performance, part, **metres)
    assert [str(bar.metre) for bar in rhythm.bars] == ["4/4"] * 16 + ["3/4"] * 16
    assert share_right(rhythm, planted) == 1
    assert np.all(np.diff(rhythm.clock.seconds) > 0)


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("music", [BALLAD, WALKING_BASS], ids=["ballad", "walking bass"])
def test_an_unlikely_tempo_still_sets_the_values(music, factor):
    performance, part, planted = play(music, tempo=110, rubato=0.05)
    assert share_right(hear(performance, part, tempo=110 * factor), planted, (factor,)) > 0.98


def test_a_tempo_given_by_bar_sets_the_values_from_there():
    performance, part, planted = play(TUNE + later(TUNE, 64), tempo=80, rubato=0.05)
    rhythm = hear(
        performance, part, time_signature=Metre(4, 4), tempo=80, later_tempos=((17, 160),)
    )
    doubled = np.where(planted > 64 * QUARTER, 2 * planted - 64 * QUARTER, planted)
    assert share_right(rhythm, doubled) > 0.95


def test_latency_against_a_click_moves_no_note():
    music = line("C4:1 D4:1/4 E4 F4 G4 F4:1/2 E4 D4:3/4 B3:1/4 |" * 12)
    performance, part, planted = play(later(music, 0.11), click=True, error=0.018)
    rhythm = hear(performance, part, barlines="file")
    assert rhythm.timing == "click"
    assert np.array_equal(rhythm.parts[0].onset, planted - planted[0])


def test_a_stated_pickup_overrules_the_ear():
    performance, part, _ = play(WALTZ, rubato=0.05)
    bars = hear(performance, part, time_signature=Metre(3, 4), tempo=96, pickup=2 * QUARTER).bars
    assert (bars[0].pickup, bars[0].length) == (True, 2 * QUARTER)


def test_a_stray_note_is_more_doubtful_than_the_tune():
    performance, part, _ = play([*WALTZ, Note(20.37, 0.07, 91)], rubato=0.05)
    notes = hear(performance, part).parts[0]
    assert notes.doubt[notes.pitch == 91] > 0.3 > np.median(notes.doubt)


def test_uneven_playing_is_more_doubtful():
    steady, uneven = (hear(*play(MINUET, rubato=0.05, error=e)[:2]).parts[0] for e in (0.01, 0.06))
    assert uneven.doubt.mean() > max(0.05, 5 * steady.doubt.mean())


def test_quick_notes_in_time_are_no_trill():
    music = line(("C5:1/6 D5 " * 6 + "E5:1 G5 |") * 8) + line("C3:1/3 E3 G3 " * 32)
    performance, part, planted = play(music, tempo=76, click=True, error=0.005)
    rhythm = live_rhythm(performance, [part], CLICK, Options())
    assert len(rhythm.parts[0]) == len(planted)


def test_a_long_flourish_is_spread_over_short_values():
    seconds = np.arange(9) / 8
    waiting = np.append(np.zeros(8, int), QUARTER)
    clock = Clock(np.array([0.0, 1.0]), np.array([0.0, QUARTER]))
    onset = place_filling(waiting, seconds, (seconds > 0) & (seconds < 1), clock)
    assert onset.tolist() == list(range(0, QUARTER + 1, QUARTER // 8))


def test_a_crushed_note_and_a_spread_chord():
    spread = [Note(30 + i / 20, 1.8 - i / 20, pitch) for i, pitch in enumerate((43, 48, 52, 55))]
    performance, part, _ = play([*TUNE, Note(15.93, 0.07, 65), *spread], click=True, error=0.004)
    notes = live_rhythm(performance, [part], CLICK, Options()).parts[0]
    assert notes.onset[notes.grace > 0].tolist() == [16 * QUARTER]
    assert set(notes.onset[notes.signs & Sign.ROLLED > 0]) == {30 * QUARTER}


def test_pop_accompaniment_with_pedal():
    performance, part, planted = play(POP, tempo=90, rubato=0.04)
    changes = part.notes.onset_seconds[np.searchsorted(planted, np.arange(16) * 4 * QUARTER)]
    pedal = tuple(Pedalling(start + 0.15, start + 2.6, 0, 0) for start in changes)
    assert share_right(hear(performance, replace(part, pedal=pedal)), planted, (0.5, 1, 2)) > 0.95


@pytest.mark.parametrize("click", [True, False])
def test_drummer(click):
    performance, part, planted = play(ROCK, tempo=104, click=click, drum=True)
    assert share_right(hear(performance, part), planted, (1,) if click else (0.5, 1, 2)) > 0.95


def test_stray_notes_are_kept_and_disturb_nothing():
    strays = [Note(onset, 0.07, 91) for onset in np.arange(1.37, 46, 4.83)]
    performance, part, planted = play(WALTZ + strays, tempo=120, rubato=0.08)
    rhythm = hear(performance, part)
    assert len(rhythm.parts[0]) == len(planted)
    assert share_right(rhythm, planted, (0.5, 1), part.notes.pitch != 91) > 0.95


def test_triplets_among_sixteenths_to_a_click():
    music = line("C4:1 D4:1/3 E4 F4 G4:1/4 F4 E4 D4 C4:1/2 G3 |" * 8)
    performance, part, planted = play(music, tempo=80, click=True, error=0.015)
    assert share_right(hear(performance, part), planted) == 1
    assert not np.any(hear(performance, part, tuplets=frozenset()).parts[0].onset % (QUARTER // 32))
    coarse = hear(performance, part, tuplets=frozenset(), grid=QUARTER // 2)
    assert not np.any(coarse.parts[0].onset % (QUARTER // 2))


def test_swing_is_written_straight():
    performance, part, _ = play(line("C4:2/3 E4:1/3 G4:2/3 A4:1/3 " * 16), click=True)
    rhythm = hear(performance, part)
    assert rhythm.swing
    assert set(np.diff(rhythm.parts[0].onset)) == {QUARTER // 2}
    assert not hear(performance, part, swing="off").swing


def test_a_slow_dotted_figure_that_is_played_lazily_is_no_swing():
    music = line("C4:7/10 E4:3/10 G4:7/10 A4:3/10 " * 16)
    performance, part, _ = play(music, tempo=50, click=True)
    assert not hear(performance, part).swing
    assert hear(performance, part, swing="on").swing


def test_stated_metre_tempo_and_pickup():
    performance, part, planted = play(line("G4:1") + later(WALTZ, 1))
    rhythm = hear(performance, part, time_signature=Metre(3, 4), tempo=96, pickup=QUARTER)
    assert share_right(rhythm, planted) == 1
    assert (rhythm.bars[0].pickup, rhythm.bars[0].length) == (True, QUARTER)
    assert rhythm.guessed == frozenset()


@pytest.mark.parametrize("metre", [Metre(5, 4), Metre(7, 8), Metre(3, 8), Metre(2, 2), Metre(1, 4)])
def test_any_stated_metre_is_kept(metre):
    performance, part, _ = play(TUNE, rubato=0.1)
    assert {bar.metre for bar in hear(performance, part, time_signature=metre).bars} == {metre}


def test_given_beats_fix_the_values():
    performance, part, planted = play(WALTZ, rubato=0.3)
    taps = part.notes.onset_seconds[np.searchsorted(planted, np.arange(48) * QUARTER)]
    assert share_right(hear(performance, part, beats=tuple(taps)), planted) == 1
    with pytest.raises(OptionError, match="two or more beats"):
        hear(performance, part, beat_track=7)


def test_a_trill_becomes_a_sign():
    trill = [Note(14 + i / 8.7, 0.11, 62 + 2 * (i % 2)) for i in range(15)]
    performance, part, _ = play([n for n in TUNE if n.onset != 14] + trill, error=0.008)
    signs = hear(performance, part, timing="free").parts[0].signs
    assert np.count_nonzero(signs & Sign.TRILL) == 1
    assert not hear(performance, part, timing="free", ornaments="notes").parts[0].signs.any()


@pytest.mark.parametrize("click", [CLICK, None])
@pytest.mark.parametrize("count", [1, 2, 3, 7, 60, 300])
def test_random_notes_all_land_inside_the_bars(count, click):
    rng = np.random.default_rng(count)
    onsets = np.cumsum(rng.exponential(1, count) ** 3 / 4)
    music = [Note(onset, rng.exponential(1) + 0.01, rng.integers(21, 109)) for onset in onsets]
    performance, part, _ = play(music, click=True)
    rhythm = live_rhythm(performance, [part, part], click, Options(ornaments="notes"))
    assert [bar.start for bar in rhythm.bars] == [0] + [bar.end for bar in rhythm.bars[:-1]]
    assert np.all(np.diff(rhythm.clock.seconds) > 0)
    for notes in rhythm.parts:
        assert sorted(notes.source) == list(range(count))
        assert 0 <= notes.onset[0] <= notes.onset[-1] < rhythm.bars[-1].end


def test_a_grace_note_on_the_beat_leaves_its_main_note_there():
    music = MINUET + later(MINUET, 48)
    tune = [note for note in music if note.onset % 6 == 3 and note.pitch > 60]
    graces = [Note(float(note.onset), 0.15, note.pitch + 2) for note in tune]
    late = [Note(note.onset + 0.16, note.length - 0.16, note.pitch) for note in tune]
    rest = [note for note in music if note not in tune]
    performance, part, planted = play(rest + graces + late, tempo=100, rubato=0.05, error=0.008)
    notes = hear(performance, part).parts[0]
    mains = np.isclose(planted[notes.source] / QUARTER % 6, 3.16, atol=0.01)
    assert np.mean(notes.onset[mains] % QUARTER == 0) > 0.9
    assert np.count_nonzero(notes.grace) > 0.9 * len(graces)
