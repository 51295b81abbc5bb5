"""From tracks and channels to the parts of a score."""

from midi2score import limits
from midi2score.ensemble.doubles import settle_doubles
from midi2score.ensemble.layout import lay_out
from midi2score.ensemble.players import gather_players
from midi2score.ensemble.strands import find_strands
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.options import Options

__all__ = ["find_parts"]


def find_parts(
    performance: Performance, options: Options
) -> tuple[tuple[PlayedPart, ...], tuple[str, ...]]:
    """The parts in score order, and warnings."""
    strands, warnings = settle_doubles(find_strands(performance, options), performance.tempo_map)
    players = gather_players(strands)
    limits.check(len(players), limits.MAX_PARTS, "parts; choose some with --tracks")
    return lay_out(players, performance, options), warnings
