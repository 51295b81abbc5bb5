"""Read playing whose beats are known, from a click or from taps."""

from itertools import pairwise

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import TempoMap
from midi2score.model.signatures import QUARTER, Signatures
from midi2score.network.encoder import Encoder, windows
from midi2score.network.features import Table, with_columns
from midi2score.network.inputs import Inputs
from midi2score.network.labels import FILLING, GAPS, PULSES, Pulse, nearest
from midi2score.rhythm.decode.labelled import Labelled
from midi2score.rhythm.decode.places import Search, gap_costs, place_costs

# A note pays for its distance from the click's place for it, as under Student's distribution.
USUAL_ERROR_SECONDS, USUAL_ERROR_BEATS, ERROR_WEIGHT = 0.04, 0.06, 0.5


def with_beats(
    inputs: Inputs, tempo_map: TempoMap, beat: Floats | int, start: Floats | int
) -> Table:
    """With hints of beats that last so many ticks, and are counted from `start`."""
    onset, release = (
        QUARTER * tempo_map.to_quarters(seconds)
        for seconds in (inputs.notes.onset_seconds, inputs.notes.release_seconds)
    )
    before, after = (tempo_map.to_seconds((onset + way * 4 * beat) / QUARTER) for way in (-1, 1))
    return with_columns(
        inputs.table,
        in_beat=(onset - start) / beat % 1,
        held_beats=(release - onset) / beat,
        is_period=np.log((after - before) / 8),
    )


def read_to_click(
    encoder: Encoder, inputs: Inputs, tempo_map: TempoMap, signatures: Signatures
) -> Labelled:
    seconds = inputs.notes.onset_seconds
    played = QUARTER * tempo_map.to_quarters(seconds)
    pulses = [Pulse.of(metre) for _, metre in signatures]
    section = (np.searchsorted([tick for tick, _ in signatures], played + QUARTER / 8) - 1).clip(0)
    start, beat, beats, kind, compound = np.array(
        [
            (
                tick,
                metre.length / pulse.beats,
                pulse.beats,
                PULSES.index(pulse) if pulse in PULSES else np.nan,
                pulse.compound,
            )
            for (tick, metre), pulse in zip(signatures, pulses, strict=True)
        ]
    )[section].T
    counted = (played - start) / beat
    table = with_columns(
        with_beats(inputs, tempo_map, beat, start),
        in_bar=np.where(np.isnan(kind), np.nan, counted % beats),
        is_pulse=kind,
    )
    period = tempo_map.to_seconds((played + beat) / QUARTER) - seconds
    error = np.maximum(USUAL_ERROR_SECONDS / period, USUAL_ERROR_BEATS)
    scale = beat / np.where(compound, 1.5 * QUARTER, QUARTER)

    parts = []
    for window in windows(len(table)):
        seen, outputs = window.seen, encoder.encode(table[window.seen])
        gaps, onset = gap_costs(outputs, table[seen]), np.zeros(seen.stop - seen.start)
        in_time = 1 - np.exp(outputs["role"][:, FILLING], dtype=float)
        edges = np.flatnonzero(np.diff(compound[seen], prepend=-1, append=-1))
        for first, stop in pairwise(edges):
            own, rows = slice(first, stop), slice(seen.start + first, seen.start + stop)
            pulse = Pulse(1, bool(compound[rows.start]))
            away = (pulse.places / pulse.beat - counted[rows, None] + 0.5) % 1 - 0.5
            costs = place_costs(outputs, table[seen], pulse)[own]
            costs += ERROR_WEIGHT * in_time[own, None] * np.log1p((away / error[rows, None]) ** 2)
            search = Search.run(pulse, gaps[own], costs, slips=False)
            path = [int(search.totals[0].argmin())]
            for onward in search.onward[1:]:
                path.append(onward.item(path[-1]))
            onset[own] = played[rows] + beat[rows] * away[np.arange(len(path)), path]
        classes = nearest(GAPS, np.diff(onset, prepend=onset[0]) / scale[seen])
        doubt = 1 - np.exp(-gaps[np.arange(len(gaps)), classes], dtype=float)
        block = Labelled.of(
            {head: out[window.inner] for head, out in outputs.items()}, scale[window.block]
        )
        parts.append(
            block._replace(
                onset=np.rint(onset[window.inner]).astype(np.int64), doubt=doubt[window.inner]
            )
        )
    whole = Labelled.join(parts)
    # The filling of an ornament waits at the onset before it, however long ago that was.
    waits = (whole.role.argmax(axis=1) == FILLING) & (np.arange(len(table)) > 0)
    return whole._replace(onset=np.maximum.accumulate(np.where(waits, whole.onset[0], whole.onset)))
