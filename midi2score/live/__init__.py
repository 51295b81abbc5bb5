"""Find the beat in live playing, and the rhythm that the player meant."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.live.timing import Timing, judge_timing
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.options import Options

__all__ = ["judge_timing", "live_rhythm"]


def live_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options, timing: Timing
) -> Rhythm:
    """Place the notes on the file's own grid."""
    from midi2score.rhythm import sequenced_rhythm

    return replace(sequenced_rhythm(performance, tuple(parts), options), timing=timing)
