"""Find the beat in live playing, and the rhythm that the player meant."""

from collections.abc import Sequence

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.options import Options
from midi2score.rhythm.timing import Timing, judge_timing

__all__ = ["judge_timing", "live_rhythm"]


def live_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options, timing: Timing
) -> Rhythm:
    """The rhythm of a file played to a click or freely. Sequenced files never load its modules."""
    from midi2score.rhythm.live import played

    return played.live_rhythm(performance, parts, options, timing)
