"""The rhythm of a file that was played live, to a click or freely."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.rhythm import Clock, Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.bars import bars_in_use
from midi2score.rhythm.grid.quantize import quantize
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.gestures import gestures, place_filling, unwritten
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.placing import Placing, by_ear, on_grid, on_taps, onset_clock
from midi2score.rhythm.live.positions import FILLING, WRITTEN
from midi2score.rhythm.live.sections import in_sections
from midi2score.rhythm.ornaments import Signed, find_ornaments
from midi2score.rhythm.swing import Swing, find_swing, pairs_of
from midi2score.rhythm.tempo import tempo_marks
from midi2score.rhythm.timed import timed_notes
from midi2score.rhythm.timing import Timing

OVERHANG = QUARTER  # a player's release this far past a barline opens no new bar
SAME_TAP_SECONDS = 0.1
SWUNG = (0.55, 0.76)  # where in its pair a lone off-beat may be, in a piece that swings


def live_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options, timing: Timing
) -> Rhythm:
    """Find the beat if need be, and place every note. All the parts are heard together."""
    played = [part.notes for part in parts]
    together = PlayedNotes.join(played)
    order = np.lexsort((together.pitch, together.onset_seconds))
    events = gather(together.take(order))
    event_of = np.split(events.of_note[np.argsort(order)], np.cumsum([len(n) for n in played])[:-1])
    pedal = np.array([press[:2] for part in parts for press in part.pedal]).reshape(-1, 2)
    placing = _place(events, pedal, performance, options, timing)

    bars, role = placing.bars, placing.role
    unrounded = [placing.beats.to_ticks(notes.onset_seconds) for notes in played]
    waiting = np.diff(placing.onset, prepend=-1) == 0
    filling = waiting & (role.argmax(axis=1) == FILLING)
    solid = ~filling & (role.argmax(axis=1) == WRITTEN)
    solid = solid if solid.any() else ~filling
    swing = find_swing([placing.beats.to_ticks(events.seconds[solid])], bars, options.swing)
    onset = _straighten(placing.onset, bars, swing) if swing else placing.onset
    pace = np.diff(placing.beats.to_seconds(np.array([0.0, 1.0])))[0]
    clock = onset_clock(events.seconds[solid], onset[solid], pace)
    onset = place_filling(onset, events.seconds, filling, clock)

    ornaments = find_ornaments(
        played, unrounded, "notes" if options.ornaments == "notes" else "signs"
    )
    timed = tuple(
        _time(
            part.notes,
            found if options.ornaments == "signs" else unwritten(part.notes, found, role[rows]),
            _on_users_grid(onset, clock, bars, options.for_part(part))[rows],
            role[rows],
            placing.doubt[rows],
            clock,
        )
        for part, found, rows in zip(parts, ornaments, event_of, strict=True)
    )
    bars = bars_in_use(bars, timed, OVERHANG)
    return Rhythm(
        timing=timing,
        bars=bars,
        clock=clock,
        tempos=tempo_marks(placing.beats, bars, options),
        parts=timed,
        swing=swing.value if swing else 0,
        guessed=_guessed(performance, options, timing),
    )


def _place(
    events: Events, pedal: Floats, performance: Performance, options: Options, timing: Timing
) -> Placing:
    if timing == "click":
        return on_grid(RhythmNetwork(events, pedal), performance, options)
    if options.beats is None and options.beat_track is None:
        return in_sections(events, pedal, options, by_ear)
    if options.beat_track is None:
        taps, source = np.array(options.beats), "the list of beats"
    else:
        taps = performance.notes.onset_seconds[performance.notes.track == options.beat_track - 1]
        source = f"track {options.beat_track}"
    taps = taps[np.diff(taps, prepend=-np.inf) > SAME_TAP_SECONDS]
    if len(taps) < 2:
        raise OptionError(f"{source} must mark two or more beats, over a tenth of a second apart")
    return in_sections(events, pedal, options, partial(on_taps, taps=taps))


def _on_users_grid(onset: Ints, clock: Clock, bars: Sequence[Bar], options: Options) -> Ints:
    if not options.grid and options.tuplets is None:
        return onset
    ticks = onset.astype(float)
    paces = clock.to_seconds(ticks + 1) - clock.to_seconds(ticks)
    return np.maximum(quantize(ticks, paces, bars, options).points, 0)


def _guessed(performance: Performance, options: Options, timing: Timing) -> frozenset[str]:
    known = {
        "metre": options.time_signature or (timing == "click" and performance.metres),
        "tempo": options.tempo or options.beats or options.beat_track or timing == "click",
    }
    return frozenset(name for name, source in known.items() if not source)


def _straighten(onset: Ints, bars: Sequence[Bar], swing: Swing) -> Ints:
    """Move half way the one late off-beat of each pair that has no other."""
    start, phase, simple = pairs_of(onset, bars, swing.pair)
    distinct = np.unique(onset, return_index=True)[1]
    divided, counts = np.unique(start[distinct[phase[distinct] > 0]], return_counts=True)
    swung = np.isin(start, divided[counts == 1]) & simple & (phase > SWUNG[0]) & (phase < SWUNG[1])
    return np.where(swung, start + swing.value, onset)


def _time(
    notes: PlayedNotes, ornaments: Signed, onset: Ints, role: Floats, doubt: Floats, clock: Clock
) -> TimedNotes:
    """One part's notes. The arrays have a row for each played note."""
    whole = ornaments.spanning(notes)
    source = np.flatnonzero(ornaments.kept)
    first, kept = ornaments.first[source], whole.take(source)
    grace, rolled = gestures(kept, onset[first], role[first])
    signs = ornaments.signs[source]
    return timed_notes(
        whole,
        source,
        onset[first],
        clock.to_ticks(kept.release_seconds),
        grace=grace & (signs == 0),
        signs=signs | Sign.ROLLED * rolled,
        doubt=np.maximum(doubt[first], role[first, FILLING]),
    )
