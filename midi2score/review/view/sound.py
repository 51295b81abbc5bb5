"""What the browser's synthesiser plays: the performance, and the score as a reader would play it.

Each has `notes`, as (seconds, length, pitch, velocity, part); `steps` for the cursor, as (seconds,
printed onset, id of a note there); `rests`, the same without an id, for the bars that start with no
note; and `beats` for a click, as (seconds, whether a bar starts).
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from midi2score.corrections.checking import ids_of
from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Clock, Sign, bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import Transcription, WrittenPart
from midi2score.pipeline import Draft

# Judgements, after the habits of notation programs.
USUAL_TEMPO = 100  # quarter notes a minute, for a score with no tempo mark
GRACE_SECONDS = 0.06
EARLY = QUARTER // 8  # by which a note may be played before the bar that it belongs to
STACCATO_SHARE, LEGATO_SHARE = 0.5, 0.95  # of a note's value
ACCENT = 16  # of velocity
VELOCITIES = {"ppp": 28, "pp": 40, "p": 52, "mp": 64, "mf": 76, "f": 92, "ff": 106, "fff": 120}


def sound_of(draft: Draft) -> dict[str, Any]:
    music, (parts, rhythm) = draft.score, draft.rhythm
    parts, order = parts[: len(draft.parts)], music.playing_order()
    written = _Timing(music, order)
    step_ids = _step_ids(music)
    onsets = np.array(sorted(step_ids))
    rows, ticks = written.unfolded(onsets)
    marks = [(int(onset), str(step_ids[onset])) for onset in onsets[rows].tolist()]
    silent = np.setdiff1d([bar.start for bar in music.bars], onsets).astype(np.int64)
    rests, rest_ticks = written.unfolded(silent)
    beats, downbeats = _beats(draft.marks.bars)

    def track(
        notes: list[Floats], clock: Callable[[Floats], Floats], at_beat: Floats
    ) -> dict[str, Any]:
        table = np.concatenate(notes)
        table = table[np.argsort(table[:, 0], kind="stable")].round(3)
        return {
            "notes": table.tolist(),
            "steps": [
                (at, *mark) for at, mark in zip(clock(ticks).round(3).tolist(), marks, strict=True)
            ],
            "rests": list(
                zip(clock(rest_ticks).round(3).tolist(), silent[rests].tolist(), strict=True)
            ),
            "beats": list(zip(at_beat.round(3).tolist(), downbeats, strict=True)),
        }

    performed = [_performed(part, number) for number, part in enumerate(parts)]
    if draft.options.bars:
        ends = music.excerpt_start - EARLY + np.array([0, sum(music.bars[n].length for n in order)])
        first, last = rhythm.clock.to_seconds(ends.astype(float))
        performed = [own[(first <= own[:, 0]) & (own[:, 0] < last)] for own in performed]
    instruments = [part.instrument for part in parts]
    return {
        "parts": [{"name": i.name, "program": i.program, "drums": i.drums} for i in instruments],
        "performed": track(
            performed,
            lambda at: _struck(draft.marks)(at + music.excerpt_start),
            rhythm.clock.to_seconds(beats),
        ),
        "written": track(
            [_written(part, _players(part, parts), written) for part in music.parts],
            written.to_seconds,
            written.to_seconds(beats - music.excerpt_start),
        ),
    }


class _Timing:
    """When a reader gets to each place. *Unfolded* ticks count on through the repeats."""

    def __init__(self, music: Transcription, order: Sequence[int]) -> None:
        self._music = music
        bars = [music.bars[number] for number in order]
        self._starts = np.array([bar.start for bar in bars])
        self._ends = np.array([bar.end for bar in bars])
        lengths = self._ends - self._starts
        self._shifts = lengths.cumsum() - lengths - self._starts
        self._clock = self._tempo_clock()

    def unfolded(self, onsets: Ints) -> tuple[Ints, Floats]:
        """For rising printed onsets: the row of each that is played, in order, and its tick."""
        firsts, lasts = onsets.searchsorted(self._starts), onsets.searchsorted(self._ends)
        rows = np.concatenate([np.arange(*ends) for ends in zip(firsts, lasts, strict=True)])
        return rows, (onsets[rows] + self._shifts.repeat(lasts - firsts)).astype(float)

    def to_seconds(self, ticks: Floats) -> Floats:
        """Of unfolded ticks. A swung offbeat comes a third of its value late."""
        if swing := self._music.swing:
            bar = (self._starts + self._shifts).searchsorted(ticks, "right") - 1
            printed = ticks - self._shifts[bar]
            downbeats = np.array([bar.downbeat for bar in self._music.bars])
            inside = printed - downbeats[bar_at(self._music.bars, printed)]
            ticks = ticks + (inside % (2 * swing) == swing) * swing / 3
        return self._clock.to_seconds(ticks)

    def _tempo_clock(self) -> Clock:
        marks = sorted((*self._music.tempos, *self._music.playback_tempos))
        changes = np.array([mark.onset for mark in marks] or [0])
        speeds = np.array([m.beat * m.per_minute for m in marks] or [QUARTER * USUAL_TEMPO]) / 60
        printed = np.union1d(changes, self._starts)
        rows, ticks = self.unfolded(printed)
        speed = speeds[np.maximum(changes.searchsorted(printed[rows], "right") - 1, 0)]
        ticks = np.append(ticks, self._ends[-1] + self._shifts[-1])
        return Clock(np.append(0, np.cumsum(np.diff(ticks) / speed)), ticks)


def _players(part: WrittenPart, players: Sequence[PlayedPart]) -> Ints:
    """For each note, the place of the played part that has it. Several may share a staff."""
    ids, found = ids_of(part), np.zeros(len(part.notes), np.int64)
    own = [np.isin(ids, player.notes.id) for player in players]
    for number in np.argsort([rows.sum() for rows in own], kind="stable").tolist():
        found[own[number]] = number
    return found


def _step_ids(music: Transcription) -> dict[int, int]:
    """For each onset, the id of a full note that starts there."""
    ids: dict[int, int] = {}
    for part in reversed(music.parts):
        full = part.notes.grace == 0
        ids |= zip(part.notes.onset[full].tolist(), ids_of(part)[full].tolist(), strict=True)
    return ids


def _struck(music: Transcription) -> Callable[[Floats], Floats]:
    """From ticks to the moments at which the player first struck a note there."""
    pairs = [
        (part.notes.onset[full], part.played.onset_seconds[part.notes.source[full]])
        for part in music.parts
        for full in [part.notes.grace == 0]
        if part.played is not None
    ]
    onset, seconds = map(np.concatenate, zip(*pairs, strict=True))
    order = np.lexsort((seconds, onset))
    ticks, firsts = np.unique(onset[order], return_index=True)
    return lambda at: np.interp(at, ticks, np.maximum.accumulate(seconds[order][firsts]))


def _beats(bars: Sequence[Bar]) -> tuple[Floats, list[bool]]:
    def each() -> Iterator[tuple[int, bool]]:
        for bar in bars:
            step = bar.metre.unit if bar.metre.beat == bar.metre.length else bar.metre.beat
            ticks = range(bar.downbeat, bar.end, step)
            yield from ((tick, tick == bar.downbeat) for tick in ticks if tick >= bar.start)

    beats = list(each())
    return np.array([tick for tick, _ in beats], float), [first for _, first in beats]


def _performed(part: PlayedPart, number: int) -> Floats:
    notes = part.notes
    presses = [(press.down_seconds, press.up_seconds) for press in part.pedal]
    length = _pedalled(notes.release_seconds, presses) - notes.onset_seconds
    return _table(notes.onset_seconds, length, notes.pitch, notes.velocity, number)


def _written(part: WrittenPart, players: Ints, timing: _Timing) -> Floats:
    rows, ticks = timing.unfolded(part.notes.onset)
    notes = part.notes.take(rows)
    presses = [(press.start, press.end) for press in part.pedal if press.kind == "sustain"]
    ends = (notes.onset + notes.value).astype(float)
    held = _pedalled(ends, presses)
    start = timing.to_seconds(ticks)
    share = np.where(notes.signs & Sign.STACCATO.value, STACCATO_SHARE, LEGATO_SHARE)
    length = (timing.to_seconds(ticks + held - notes.onset) - start) * np.where(
        held > ends, 1, share
    )
    length[notes.grace > 0] = GRACE_SECONDS
    levels = [mark for mark in part.dynamics if mark.text in VELOCITIES]
    velocities = np.array([VELOCITIES[text] for text in ("mf", *(mark.text for mark in levels))])
    velocity = velocities[np.searchsorted([mark.onset for mark in levels], notes.onset, "right")]
    velocity += ACCENT * (notes.signs & Sign.ACCENT.value > 0)
    return _table(start - GRACE_SECONDS * notes.grace, length, notes.pitch, velocity, players[rows])


def _pedalled(releases: Floats, presses: Sequence[tuple[float, float]]) -> Floats:
    """When each note stops, if the pedal holds those that are let go while it is down."""
    downs, ups = np.array([(-np.inf, -np.inf), *sorted(presses)]).T
    lifted: Floats = ups[downs.searchsorted(releases) - 1]
    return np.maximum(releases, lifted)


def _table(start: Floats, length: Floats, pitch: Ints, velocity: Ints, part: Ints | int) -> Floats:
    return np.column_stack([start, length, pitch, velocity, np.full(len(start), part)])
