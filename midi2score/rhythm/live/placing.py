"""Give every event a written onset, and lay out the bars: against a click, taps, or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.options import Options
from midi2score.rhythm.bars import (
    COMMON_TIME,
    Barring,
    Signatures,
    check_pickup,
    file_bars,
    file_clock,
)
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.free_beats import (
    SLOW_SECONDS,
    Track,
    choose_pulse,
    count_beats,
    follow,
    tempo_curve,
)
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.known_beats import snap
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.positions import GAPS, PULSES, WRITTEN, Pulse, nearest
from midi2score.rhythm.live.rebarring import rebar
from midi2score.rhythm.timing import follows_a_player

QUICKEST_BEAT_SECONDS = 0.17  # the quickest that the network was fitted to
# Judgements: a beat is no slower than 48 a minute, or 53 where it divides in three.
SLOWEST_BEAT_SECONDS = {False: 1.24, True: 1.13}
SPARE_BARS = 8  # laid out past the last onset, for the last notes to ring into


@dataclass(frozen=True, eq=False)
class Placing:
    onset: Ints  # of each event, in ticks
    bars: tuple[Bar, ...]  # they reach well past the last onset
    beats: Clock  # even within each beat
    heard: Predictions  # the network's last answers
    beat_ticks: Ints  # of the beats that it counted in; the last lies past every onset
    compound: Bools  # for each of those beats
    doubt: Floats
    steady: bool = False  # whether the beats are a click's, which did not follow the player


def on_grid(
    network: RhythmNetwork, performance: Performance, barring: Barring, options: Options
) -> Placing:
    """Place events that were played to the file's own click."""
    events = network.events
    tempo_map = performance.tempo_map
    quarters = tempo_map.to_quarters(events.seconds)
    ticks = QUARTER * quarters
    last = round(events.notes.release_quarters.max() * QUARTER) + 8 * QUARTER
    first = int(ticks[0] + QUARTER / 8)
    bars, origin = file_bars(barring, replace(options, pickup=None), first, last)

    pulses = [Pulse.of(bar.metre) for bar in bars]
    starts = origin + np.array([bar.start for bar in bars])
    downbeats = origin + np.array([bar.downbeat for bar in bars])
    lengths = np.array([bar.metre.length for bar in bars])
    counts = np.array([pulse.beats for pulse in pulses])
    # Every beat's tick, from a few before the first bar, and the bar that it belongs to.
    marks = [
        (tick, row)
        for row, (bar, step) in enumerate(zip(bars, lengths // counts, strict=True))
        for tick in range(downbeats[row] - (2 * step if row == 0 else 0), origin + bar.end, step)
        if row == 0 or tick >= starts[row]
    ]
    beat_ticks, bar_of_beat = np.array(marks).T
    beats = np.interp(ticks, beat_ticks, np.arange(len(marks)))
    row = bar_of_beat[beats.astype(int)]
    compound = np.array([pulse.compound for pulse in pulses])[row]
    step = (lengths // counts)[row]
    later, earlier = (tempo_map.to_seconds((ticks + way * step) / QUARTER) for way in (1, -1))
    heard = network.predict(
        Hints(
            beats_in_bar=counts[row],
            compound=compound,
            period=(later - earlier) / 2,
            beats=beats,
            bars=(ticks - downbeats[row]) / lengths[row],
        )
    )
    steady = not follows_a_player(tempo_map, quarters)
    beat, phase = snap(heard, beats, (later - earlier) / 2, compound, steady=steady)
    beat = np.clip(beat, 0, len(marks) - 1)
    plain = np.where(compound, Pulse(1, True).beat, QUARTER)
    onset = beat_ticks[beat] + phase * (lengths // counts)[bar_of_beat[beat]] // plain
    onset = np.maximum(onset, min(origin, 0))
    bars, origin = file_bars(barring, options, int(onset.min()), last)
    kinds = np.array([pulse.compound for pulse in pulses])[bar_of_beat]
    doubt = _doubt(heard, np.diff(beat, prepend=beat[0]) * plain + np.diff(phase, prepend=phase[0]))
    clock = file_clock(performance, origin)
    return Placing(onset - origin, bars, clock, heard, beat_ticks - origin, kinds, doubt, steady)


def on_taps(network: RhythmNetwork, options: Options, *, taps: Floats) -> Placing:
    """Place events among two or more beats, given in seconds. The barlines are still to find."""
    seconds, metre = network.events.seconds, options.time_signature
    tapped = Clock(taps, _beats_in_a_stated_beat(metre) * np.arange(len(taps), dtype=float))
    beats = tapped.to_ticks(seconds)
    period = (tapped.to_seconds(beats + 1) - tapped.to_seconds(beats - 1)) / 2
    hints = Hints(beats=beats, period=period)
    pulse = _pulse(network, hints, options)
    heard = network.predict(_in_metre(hints, pulse, len(seconds)))
    beat, phase = snap(heard, beats, period, np.full(len(seconds), pulse.compound))
    onset = np.maximum.accumulate(beat * pulse.beat + phase)
    in_bar = count_beats(heard, pulse, onset, regular=_regular(options))
    return _write(Track(onset - onset[0], in_bar), heard, network.events, pulse, options)


def by_ear(network: RhythmNetwork, options: Options) -> Placing:
    """Place events with no beat given: first the metre, then the tempo, then the rhythm."""
    seconds, metre = network.events.seconds, options.time_signature
    stated = 60 / options.tempo / _beats_in_a_stated_beat(metre) if options.tempo else None
    pulse, period = _pulse_and_period(network, options, stated)
    if not stated and (usual := float(np.median(period))) > SLOWEST_BEAT_SECONDS[pulse.compound]:
        # Nobody counts so slowly: the beat is one of this one's parts.
        stated = usual / (3 if pulse.compound and not metre else 2)
        stated /= 2 ** max(0, np.ceil(np.log2(stated / SLOW_SECONDS)))
        pulse, period = _pulse_and_period(network, options, stated)
    hints = _in_metre(Hints(), pulse, len(seconds))
    # In 5/8 or 7/8 the network counts in quarter notes.
    in_eighths = metre and metre.lower >= 8 and pulse not in PULSES and not pulse.compound
    if in_eighths and not stated and np.median(period) > 2 * QUICKEST_BEAT_SECONDS:
        period /= 2
    heard = network.predict(replace(hints, period=period))
    opening = _opening(options, pulse)
    track = follow(heard, pulse, regular=_regular(options), opening=opening)
    return _write(track, heard, network.events, pulse, options)


def _pulse_and_period(
    network: RhythmNetwork, options: Options, stated: float | None
) -> tuple[Pulse, Floats]:
    """The metre, and the seconds a beat around each event: near those `stated`, if any are."""
    count = len(network.events)
    hints = Hints(period=np.full(count, stated) if stated else None)
    pulse = _pulse(network, hints, options)
    return pulse, tempo_curve(network.predict(_in_metre(hints, pulse, count)), stated)


def _beats_in_a_stated_beat(metre: Metre | None) -> int:
    """Users count 3/8 as one beat, and the network as three."""
    return metre.beat * Pulse.of(metre).beats // metre.length if metre else 1


def _regular(options: Options) -> bool:
    return options.time_signature is not None


def _opening(options: Options, pulse: Pulse) -> int | None:
    """Plain ticks from the barline to the first note, if the options say."""
    if options.pickup is None:
        return None
    metre = options.time_signature or pulse.metre
    return -(options.pickup * pulse.length // metre.length) % pulse.length


def _pulse(network: RhythmNetwork, hints: Hints, options: Options) -> Pulse:
    if options.time_signature:
        return Pulse.of(options.time_signature)
    allowed = [
        pulse
        for pulse in PULSES
        if not (pulse.compound and options.swing == "on") and pulse.length > (options.pickup or 0)
    ]
    if not allowed:
        check_pickup(options.pickup, COMMON_TIME)
    return choose_pulse(network.predict(hints), allowed)


def _in_metre(hints: Hints, pulse: Pulse, count: int) -> Hints:
    beats, compound = np.full(count, pulse.beats), np.full(count, pulse.compound)
    return replace(hints, beats_in_bar=beats, compound=compound)


def _doubt(heard: Predictions, gaps: Ints) -> Floats:
    chance: Floats = np.exp(heard.gap[np.arange(len(gaps)), nearest(GAPS, gaps)], dtype=float)
    chance[0] = 1
    return 1 - chance


def _write(
    track: Track, heard: Predictions, events: Events, pulse: Pulse, options: Options
) -> Placing:
    """Leave the plain scale for that of the written metre."""
    metre = options.time_signature or pulse.metre
    in_bar, opening = track.in_bar, _opening(options, pulse)
    if opening is not None:
        in_bar = (in_bar + opening - in_bar[0]) % pulse.length
    onset = (track.onset + in_bar[0]) * metre.length // pulse.length
    pace = 60 / (options.tempo or 100) / metre.beat
    signatures = None
    if not options.time_signature and options.pickup is None:
        written = heard.role.argmax(axis=1) == WRITTEN
        clock = onset_clock(events.seconds, onset, pace)
        signatures = rebar(events, written, onset, in_bar, clock, pulse)
    if signatures is None:
        barlines = np.unique(track.onset + in_bar[0] - in_bar) * metre.length // pulse.length
        signatures = _signatures(barlines[barlines >= 0].tolist(), metre, pulse)
    bars, origin = file_bars(
        Barring(signatures, found=True),
        Options(pickup=options.pickup),
        int(onset[0]),
        int(onset[-1]) + SPARE_BARS * metre.length,
    )
    onset = onset - origin
    clock = onset_clock(events.seconds, onset, pace)
    beat_ticks = np.arange(bars[0].downbeat, bars[-1].end + 1, metre.length / pulse.beats)
    beats = Clock(clock.to_seconds(beat_ticks), beat_ticks)
    doubt = _doubt(heard, np.diff(track.onset, prepend=0))
    step = metre.length // pulse.beats
    counted = np.arange(-(origin % step) - step, bars[-1].end + 1, step)
    return Placing(onset, bars, beats, heard, counted, np.full(len(counted), pulse.compound), doubt)


def _signatures(barlines: Sequence[int], metre: Metre, pulse: Pulse) -> Signatures:
    """The metre, with a bar of another length where beats are over before a barline."""
    signatures = [(0, metre)]
    for start, end in pairwise(barlines):
        whole, over = divmod(end - start, metre.length)
        if over:
            length = over + metre.length * (whole > 0 and over * pulse.beats == metre.length)
            signatures += [(end - length, Metre(length // metre.unit, metre.lower)), (end, metre)]
    return list(dict(signatures).items())


def onset_clock(seconds: Floats, onset: Ints, seconds_a_tick: float) -> Clock:
    """A clock through the mean time of each written onset, and on at the pace of the last few.

    The pace given serves where there is one onset only.
    """
    ticks, rows = np.unique(onset, return_inverse=True)
    times = np.bincount(rows, seconds) / np.bincount(rows)
    rising = times > np.maximum.accumulate(np.append(-np.inf, times[:-1])) + 1e-4
    times, ticks = times[rising], ticks[rising]
    before = after = seconds_a_tick
    if reach := min(6, len(times) - 1):
        before = (times[reach] - times[0]) / (ticks[reach] - ticks[0])
        after = (times[-1] - times[-1 - reach]) / (ticks[-1] - ticks[-1 - reach])
    return Clock(
        np.concatenate([[times[0] - before * QUARTER], times, [times[-1] + after * QUARTER]]),
        np.concatenate([[ticks[0] - QUARTER], ticks, [ticks[-1] + QUARTER]]).astype(float),
    )
