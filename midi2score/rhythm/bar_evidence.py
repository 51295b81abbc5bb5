"""The networks' evidence for the bars of music whose beats are known."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.signatures import QUARTER
from midi2score.network.encoder import Encoder
from midi2score.network.features import Table, with_columns
from midi2score.network.grid import place_probabilities
from midi2score.network.grid_features import GridNotes, Sung, count_eighths
from midi2score.network.inputs import Inputs
from midi2score.network.lyrics import fullest_verse, lyric_features
from midi2score.rhythm.decode import barlines
from midi2score.rhythm.decode.barlines import EARLY, EIGHTH, Evidence, Grid
from midi2score.rhythm.grid.own_beat import DEFAULT_TEMPO


def weigh_on_grid(performance: Performance, parts: Sequence[PlayedPart], origin: int) -> Evidence:
    """By the grid network, for the eighths since the tick `origin`."""
    tempo_map, start = performance.tempo_map, origin / EIGHTH

    def eighths(seconds: Sequence[float]) -> Floats:
        return 2 * tempo_map.to_quarters(np.array(seconds)) - start

    played = PlayedNotes.join([part.notes for part in parts])
    onset, release = 2 * played.onset_quarters - start, 2 * played.release_quarters - start
    notes = GridNotes(played.pitch, onset.clip(0), release, played.velocity, played.drum)
    edges = tempo_map.to_seconds((start + np.arange(count_eighths(notes) + 1)) / 2)
    tempo_is_set = not np.allclose(tempo_map.quarters_per_minute, DEFAULT_TEMPO)
    pedal = eighths([press.down_seconds for part in parts for press in part.pedal])
    verse = fullest_verse(performance.syllables)
    sung = Sung(eighths([syllable.seconds for syllable in verse]), lyric_features(verse))
    places = place_probabilities(notes, pedal, np.diff(edges) * tempo_is_set, sung)
    steps = np.unique((notes.onset + EARLY).astype(np.int64).clip(max=len(places) - 1))
    return barlines.evidence_of(Grid(), steps, barlines.as_states(Grid(), steps, places[steps]))


def weigh_to_click(
    encoder: Encoder, performance: Performance, parts: Sequence[PlayedPart], origin: int
) -> Evidence:
    """Likewise, by the rhythm network."""
    inputs = Inputs.of(performance, parts)
    onset = inputs.notes.onset_quarters
    after, before = (performance.tempo_map.to_seconds(onset + quarters) for quarters in (4, -4))
    quarter = np.log((after - before) / 8)
    table = with_columns(inputs.table, is_quarter=quarter)
    return weigh_played(encoder, Grid(), table, QUARTER * onset - origin, quarter)


def weigh_played(
    encoder: Encoder, grid: Grid, table: Table, ticks: Floats, quarter: Floats
) -> Evidence:
    """`quarter` is the log of the seconds that a quarter note lasts, at each row."""
    states, start = [], 0
    for outputs in encoder.blocks(table):
        rows = slice(start, start := start + len(outputs["place"]))
        states.append(barlines.state_probabilities(grid, outputs, ticks[rows], quarter[rows]))
    return barlines.by_step(grid, ticks, np.concatenate(states))
