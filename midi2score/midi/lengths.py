"""Give a sound length to notes that never end, have no length, or overlap."""

import numpy as np

from midi2score.midi.events import UNCLOSED
from midi2score.model.columns import Bools, Ints

UNCLOSED_QUARTERS = 4
LONGEST_QUARTERS = 512  # of one note


def close_notes(notes: Ints, drum: Bools, quarter: float, repairs: list[str]) -> None:
    """Give each row of `FileEvents.notes` a sound release, in place. `quarter` is in ticks."""
    onset, release, pitch, _, track, channel = notes.T
    unclosed = release == UNCLOSED
    if (unclosed & ~drum).any():
        repairs.append("notes that never end were given a length of four quarters at most")
    release[unclosed] = onset[unclosed] + round(UNCLOSED_QUARTERS * quarter)
    hits = drum & unclosed | (release == onset)
    release[hits] = onset[hits] + max(1, round(quarter / 4))
    if (release - onset > LONGEST_QUARTERS * quarter).any():
        repairs.append(f"notes longer than {LONGEST_QUARTERS} quarters were cut to that")
        np.minimum(release, onset + round(LONGEST_QUARTERS * quarter), out=release)

    # A key struck again has come up, unless a second voice plays its note inside a longer one.
    order = np.lexsort((onset, pitch, channel, track))
    a, b = order[:-1], order[1:]
    again = (pitch[a] == pitch[b]) & (channel[a] == channel[b]) & (track[a] == track[b])
    again &= (onset[a] < onset[b]) & (onset[b] < release[a])
    tie = (
        again
        & ~unclosed[a]
        & ~unclosed[b]
        & (release[b] - release[a] > 1.5 * (onset[b] - onset[a]))
    )
    release[a[tie]], release[b[tie]] = release[b[tie]], release[a[tie]]
    release[a[again & ~tie]] = onset[b[again & ~tie]]


def play_one_at_a_time(onset: Ints, release: Ints, rows: Ints) -> None:
    """In mono mode a note ends the one before. Notes struck together are kept, as a chord."""
    own = onset[rows]
    following = np.append(own, release.max())[np.searchsorted(own, own, "right")]
    release[rows] = np.minimum(release[rows], following)
