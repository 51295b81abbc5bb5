"""Mend the times of a file's events: unclosed and overlapping notes, and very long silences."""

import numpy as np

from midi2score.midi.events import UNCLOSED, Events
from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import Metre

UNCLOSED_QUARTERS = 4
LONGEST_QUARTERS = 512  # of one note
LONGEST_SILENCE_BARS = 32
KEPT_SILENCE_BARS = 2


def close_notes(notes: Ints, drum: Bools, quarter: float, repairs: list[str]) -> None:
    """Give each row of `Events.notes` a sound release, in place. `quarter` is in ticks."""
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


def shorten_silences(notes: Ints, events: Events, quarter: float, repairs: list[str]) -> None:
    """Take whole bars out of each very long silence between notes, in place."""
    quiet_from = np.maximum.accumulate(notes[:, 1])[:-1]
    gaps = notes[1:, 0] - quiet_from
    changes = sorted(events.metres)
    starts, cuts = [], []
    for row in np.flatnonzero(gaps > LONGEST_SILENCE_BARS * 2 * quarter).tolist():
        latest = int(np.searchsorted(changes, quiet_from[row], "right"))
        metre = events.metres[changes[latest - 1]] if latest else Metre(4, 4)
        bar = max(1, round(4 * quarter * metre.upper / metre.lower))
        if gaps[row] > LONGEST_SILENCE_BARS * bar:
            starts.append(int(quiet_from[row]) + bar)
            cuts.append(int(gaps[row] // bar - KEPT_SILENCE_BARS) * bar)
    if not cuts:
        return
    repairs.append(f"silences of over {LONGEST_SILENCE_BARS} bars were cut to {KEPT_SILENCE_BARS}")
    edges = np.column_stack([starts, np.add(starts, cuts)]).ravel()
    removed = np.repeat(np.cumsum([0, *cuts]), 2)[1:-1]

    def moved(tick: int) -> int:
        return tick - round(float(np.interp(tick, edges, removed)))

    notes[:, :2] -= np.rint(np.interp(notes[:, :2], edges, removed)).astype(np.int64)
    events.pedal = [[moved(down), moved(up), *rest] for down, up, *rest in events.pedal]
    events.tempos = {moved(tick): events.tempos[tick] for tick in sorted(events.tempos)}
    events.metres = {moved(tick): events.metres[tick] for tick in changes}
    events.keys = {moved(tick): events.keys[tick] for tick in sorted(events.keys)}
    events.texts = [text._replace(tick=moved(text.tick)) for text in events.texts]
