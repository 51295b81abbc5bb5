"""Bars and written onsets: `grid` trusts the file's grid, and `live` finds the beat by ear."""

from collections.abc import Sequence

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.options import Options
from midi2score.rhythm.grid.delays import without_delays
from midi2score.rhythm.grid.sequenced import sequenced_rhythm
from midi2score.rhythm.timing import judge_timing


def find_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options
) -> tuple[tuple[PlayedPart, ...], Rhythm]:
    """The parts, freed of any constant delay, and the bars with their notes placed in them."""
    timing = judge_timing(performance, parts, options)
    if timing == "sequenced":
        parts = without_delays(parts, performance.tempo_map)
        return parts, sequenced_rhythm(performance, parts, options)
    from midi2score.rhythm.live.played import live_rhythm  # sequenced files never load it

    return tuple(parts), live_rhythm(performance, parts, options, timing)
