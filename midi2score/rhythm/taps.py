"""Take the beats from taps, and find the bars that they make."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, TempoMap
from midi2score.model.signatures import QUARTER
from midi2score.network.encoder import Encoder, probabilities
from midi2score.network.inputs import Inputs
from midi2score.network.labels import PULSES, Pulse
from midi2score.options import Options
from midi2score.rhythm.alternatives import grid_rivals
from midi2score.rhythm.bar_evidence import weigh_played
from midi2score.rhythm.bars import Barring, DownbeatDoubts, check_pickup
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode import barlines
from midi2score.rhythm.decode.barlines import Grid
from midi2score.rhythm.decode.click import with_beats

# Judgements.
SAME_TAP_SECONDS = 0.1
SLOWEST_BEAT_SECONDS = 12.0
LEAST_SPANNED = 0.02  # of the notes lie among the taps


def taps_of(performance: Performance, parts: Sequence[PlayedPart], options: Options) -> Floats:
    """In seconds. The OptionError names the likely cause where they cannot be the music's beats."""
    notes = performance.notes
    if options.beat_track is None:
        taps, source = np.array(options.beats), "the list of beats"
    else:
        taps = notes.onset_seconds[notes.track == options.beat_track - 1]
        source = f"track {options.beat_track}"
    taps = taps[np.diff(taps, prepend=-np.inf) > SAME_TAP_SECONDS]
    if len(taps) < 2:
        raise OptionError(f"{source} must mark two or more beats, over a tenth of a second apart")
    onsets, period = (
        np.concatenate([p.notes.onset_seconds for p in parts]),
        np.median(np.diff(taps)),
    )
    if period > SLOWEST_BEAT_SECONDS:
        raise OptionError(
            f"{source} has its beats {period:g} seconds apart; if they are in milliseconds, "
            "samples or ticks, give them in seconds"
        )
    if np.mean((onsets >= taps[0] - period) & (onsets <= taps[-1] + period)) < LEAST_SPANNED:
        raise OptionError(
            f"{source} runs from {taps[0]:g} to {taps[-1]:g} seconds, but the notes from "
            f"{onsets.min():.1f} to {onsets.max():.1f}; it may be for another file, or count "
            "from another start"
        )
    return taps


def bars_of_taps(
    encoder: Encoder, inputs: Inputs, taps: Floats, opening: Constraint, *, swung: bool
) -> tuple[TempoMap, Barring]:
    """A grid that follows the taps, and the bars on it."""
    table = with_beats(inputs, _tempo_map(taps, QUARTER), QUARTER, 0)
    compound = np.array([pulse.compound for pulse in PULSES])
    shares = encoder.collect(table, all=lambda out: probabilities(out, "metre"))["all"]
    in_threes = shares.reshape(len(table), len(PULSES), -1)[:, compound].sum() > len(table) / 2
    metres = tuple(p.metre for p in PULSES if p.compound == (in_threes and not swung))
    if opening.metre:
        check_pickup(opening.pickup, opening.metre)
        metres = (opening.metre,)
    beat = metres[0].length // Pulse.of(metres[0]).beats
    tempo_map, seconds = _tempo_map(taps, beat), inputs.notes.onset_seconds
    ticks = QUARTER * tempo_map.to_quarters(seconds)
    origin = beat * int(np.floor(ticks.min() / beat + barlines.EARLY))
    if Pulse.of(metres[0]) not in PULSES:
        return tempo_map, Barring([(origin, metres[0])], found=True)

    grid, pickup = Grid(metres, beat), opening.pickup
    quarter = np.log(tempo_map.to_seconds(ticks / QUARTER + 1) - seconds)
    evidence = weigh_played(encoder, grid, table, ticks - origin, quarter)
    said = replace(opening, tick=None if pickup is None else -(-pickup // beat) * beat)
    path = barlines.best_states(grid, evidence, said, trusted=False, regular=bool(opening.metre))
    first = round((ticks.min() - origin) / (beat / 12)) * beat // 12
    rivals = grid_rivals(grid, evidence, path, first, open_metre=1, open_barlines=pickup is None)
    return tempo_map, Barring(
        [(origin + at, metre) for at, metre in barlines.signatures_of(grid, evidence, path)],
        found=True,
        guessed=not opening.metre,
        runners_up=tuple(rivals),
        doubts=DownbeatDoubts(origin + beat * evidence.steps, (1 - evidence.downbeat).clip(0)),
    )


def _tempo_map(taps: Floats, beat: int) -> TempoMap:
    """With a beat of so many ticks at each tap. Past either end, the pace there goes on."""
    quarters = np.arange(len(taps) - 1) * beat / QUARTER
    return TempoMap(quarters, taps[:-1], 60 * beat / QUARTER / np.diff(taps))
