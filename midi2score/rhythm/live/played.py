"""The rhythm of a file that was played live, to a click or freely."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.rhythm import Clock, Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, bars_in_use
from midi2score.rhythm.gestures import PLAYER, find_gestures
from midi2score.rhythm.grid.quantize import quantize
from midi2score.rhythm.live.by_ear import by_ear, on_taps
from midi2score.rhythm.live.clock import onset_clock
from midi2score.rhythm.live.division.dividing import Undivided, divide
from midi2score.rhythm.live.division.hands import lower_hand
from midi2score.rhythm.live.division.strikes import Beats
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.filling import place_filling, unwritten
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.placing import Placing, on_grid
from midi2score.rhythm.live.positions import FILLING, GRACE, WRITTEN
from midi2score.rhythm.live.sections import in_sections
from midi2score.rhythm.ornaments import find_ornaments
from midi2score.rhythm.ornaments.signed import Signed
from midi2score.rhythm.swing import Swing, long_triplets, pairs_of, weigh_swing
from midi2score.rhythm.timed import timed_notes

OVERHANG = QUARTER  # a player's release this far past a barline opens no new bar
SAME_TAP_SECONDS = 0.1
GRACE_CHANCE = 0.3  # that a note is out of time, for it to be taken for a grace note by ear
SLOWEST_SWING_SECONDS = 1.0  # a pair; slower ones are dotted figures that were played lazily
SWUNG = (0.55, 0.76)  # where in its pair a lone off-beat may be, in a piece that swings


def live_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], barring: Barring | None, options: Options
) -> Rhythm:
    """Place every note, in the bars of a click or else by ear. The parts are heard as one."""
    played = [part.notes for part in parts]
    together = PlayedNotes.join(played)
    order = np.lexsort((together.pitch, together.onset_seconds))
    events = gather(together.take(order))
    pedal = np.array([press[:2] for part in parts for press in part.pedal]).reshape(-1, 2)
    if barring:
        placing = on_grid(RhythmNetwork(events, pedal), performance, barring, options)
    else:
        placing = _without_click(events, pedal, performance, options)

    bars = placing.bars
    beats = Beats(placing.beat_ticks, placing.compound, placing.beats, placing.steady)
    lower = lower_hand(parts, events, order)
    undivided = Undivided(events, lower, placing.heard, placing.onset, beats)
    divided = divide(undivided, bars, options)
    # From here on, arrays have a row for each note of the events. Each part has its own rows.
    rows_of = np.split(np.argsort(order), np.cumsum([len(notes) for notes in played])[:-1])
    role = np.exp(placing.heard.role, dtype=float)[events.of_note]
    role[divided.in_run] = np.eye(role.shape[1])[WRITTEN]
    filling = undivided.filling[events.of_note] & ~divided.in_run
    solid = ~filling & (role.argmax(axis=1) == WRITTEN)
    solid = solid if solid.any() else ~filling
    seconds = events.seconds[events.of_note]

    swing, runners_up = weigh_swing(
        [placing.beats.to_ticks(np.unique(seconds[rows[solid[rows]]])) for rows in rows_of],
        [part.instrument.drums for part in parts],
        bars,
        options.swing,
    )
    if swing and options.swing == "auto" and _is_too_slow(swing, placing):
        swing, runners_up = None, ()
    onset = _straighten(divided.onset, bars, swing) if swing else divided.onset
    pace = np.diff(placing.beats.to_seconds(np.array([0.0, 1.0])))[0]
    clock = onset_clock(seconds[solid], onset[solid], pace)
    onset = _with_filling(onset, events, filling, clock)
    onsets = [onset[rows] for rows in rows_of]
    if swing and len(parts) > 1:  # each by itself, so that another's triplet does not hold it back
        onsets = [_straighten(own, bars, swing) for own in onsets]

    doubt = np.maximum(placing.doubt[events.of_note] * ~divided.in_run, divided.doubt)
    timed = tuple(
        _time(
            part.notes,
            _signed(part, placing, role[rows], options),
            _on_users_grid(own, clock, bars, options.for_part(part)),
            role[rows],
            doubt[rows],
            clock,
        )
        for part, own, rows in zip(parts, onsets, rows_of, strict=True)
    )
    bars = bars_in_use(bars, timed, OVERHANG)
    return Rhythm(
        timing="click" if barring else "free",
        bars=bars,
        clock=clock,
        parts=timed,
        swing=swing.value if swing else 0,
        guessed=_guessed(barring, options),
        warnings=barring.warnings if barring else (),
        runners_up=(*placing.runners_up, *runners_up),
        bar_doubts=(*placing.bar_doubts, *[0.0] * len(bars))[: len(bars) * (not barring)],
    )


def _without_click(
    events: Events, pedal: Floats, performance: Performance, options: Options
) -> Placing:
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


def _with_filling(onset: Ints, events: Events, filling: Bools, clock: Clock) -> Ints:
    """Each note's onset, once the filling has left the onset at which it waited."""
    waiting = np.logical_and.reduceat(filling, events.first)
    latest = np.maximum.reduceat(onset, events.first)
    latest = np.maximum.accumulate(np.where(waiting, 0, latest))
    return np.where(
        filling, place_filling(latest, events.seconds, waiting, clock)[events.of_note], onset
    )


def _on_users_grid(onset: Ints, clock: Clock, bars: Sequence[Bar], options: Options) -> Ints:
    if not options.grid and options.tuplets is None:
        return onset
    ticks = onset.astype(float)
    paces = clock.to_seconds(ticks + 1) - clock.to_seconds(ticks)
    return np.maximum(quantize(ticks, paces, bars, options).points, 0)


def _guessed(barring: Barring | None, options: Options) -> frozenset[str]:
    known = {
        "metre": options.time_signature or (barring and not barring.guessed),
        "tempo": options.tempo or options.beats or options.beat_track or barring,
    }
    return frozenset(name for name, source in known.items() if not source)


def _is_too_slow(swing: Swing, placing: Placing) -> bool:
    pace = np.diff(placing.beats.seconds) / np.diff(placing.beats.ticks)
    return bool(swing.pair * np.median(pace) > SLOWEST_SWING_SECONDS)


def _straighten(onset: Ints, bars: Sequence[Bar], swing: Swing) -> Ints:
    """Move half way the one late off-beat of each pair that has no other."""
    start, phase, simple = pairs_of(onset, bars, swing.pair)
    distinct = np.unique(onset, return_index=True)[1]
    divided, counts = np.unique(start[distinct[phase[distinct] > 0]], return_counts=True)
    swung = np.isin(start, divided[counts == 1]) & simple & (phase > SWUNG[0]) & (phase < SWUNG[1])
    swung &= ~np.isin(start, long_triplets(start, phase, swing.pair))
    return np.where(swung, start + swing.value, onset)


def _signed(part: PlayedPart, placing: Placing, role: Floats, options: Options) -> Signed:
    ticks = placing.beats.to_ticks(part.notes.onset_seconds) - placing.bars[0].downbeat
    found = [] if options.ornaments == "notes" else find_ornaments(part, ticks, exact=False)
    return Signed.by(unwritten(found, role) if options.ornaments == "auto" else found, len(ticks))


def _time(
    notes: PlayedNotes, ornaments: Signed, onset: Ints, role: Floats, doubt: Floats, clock: Clock
) -> TimedNotes:
    """One part's notes. The arrays have a row for each played note."""
    whole = ornaments.spanning(notes)
    source = np.flatnonzero(ornaments.kept)
    first, kept = ornaments.first[source], whole.take(source)
    out_of_time = role[first, GRACE] + role[first, FILLING] > GRACE_CHANCE
    grace, rolled = find_gestures(kept, onset[first], PLAYER, out_of_time)
    signs = ornaments.signs[source]
    return timed_notes(
        whole,
        source,
        onset[first],
        clock.to_ticks(kept.release_seconds),
        grace=grace & (signs == 0) | ornaments.grace[source],
        signs=signs | Sign.ROLLED * rolled,
        doubt=np.maximum(doubt[first], role[first, FILLING]),
    )
