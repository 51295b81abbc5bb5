"""Note-ons paired with their note-offs, and the presses of the sustain pedal."""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import Pedalling, PlayedNotes
from midi2score.reading.channels import sounds
from midi2score.reading.events import NOTES_OFF, RESET_CONTROLLERS, SOUND_OFF, SUSTAIN
from midi2score.reading.messages import Messages
from midi2score.reading.repairs import Repairs
from midi2score.reading.timing import Timing

OPEN = -1  # the release of a note that has none
SHORTEST = 0.125  # quarter notes, for a note of no length
LONGEST_UNCLOSED = 4.0  # quarter notes

Stroke = tuple[int, int, int, int, int]


def played_notes(messages: Messages, timing: Timing, repairs: Repairs) -> PlayedNotes:
    """Every attack in the file, each with a length above zero."""
    table = np.array(_pair(messages), np.int64)
    table = table[np.lexsort((table[:, 3], table[:, 0]))]
    tick, track, channel, pitch, velocity, end = np.ascontiguousarray(table.T)
    channel, program, drum = sounds(messages, tick, track, channel, timing.division.ticks)
    onset, release = timing.quarters(tick), timing.quarters(end)
    if (unclosed := end == OPEN).any():
        guess = _guessed_releases(onset, release, pitch, track * (channel.max() + 1) + channel)
        release = np.where(unclosed & ~drum, guess, release)
        for number in np.unique(track[unclosed & ~drum]).tolist():
            repairs.add("gave a length to notes that are never released", number)
    release = np.where(release > onset, release, onset + SHORTEST)
    return PlayedNotes(
        pitch=pitch,
        velocity=velocity,
        onset_seconds=timing.tempo_map.to_seconds(onset),
        release_seconds=timing.tempo_map.to_seconds(release),
        onset_quarters=onset,
        release_quarters=release,
        track=track,
        channel=channel,
        program=program,
        drum=drum,
    )


def _pair(messages: Messages) -> list[tuple[int, ...]]:
    """The note-ons, each with the tick of its release added."""
    by_key: dict[tuple[int, int, int], list[Stroke]] = defaultdict(list)
    for stroke in messages.strokes:
        by_key[stroke[1:4]].append(stroke)
    silenced: dict[tuple[int, int], list[int]] = defaultdict(list)
    for control in messages.controls:
        if control.number in (SOUND_OFF, NOTES_OFF):
            silenced[control.track, control.channel].append(control.tick)
    notes: list[tuple[int, ...]] = []
    for key, strokes in by_key.items():
        attacks = [stroke for stroke in strokes if stroke[4]]
        ends = _in_turn(strokes)
        if len(ends) < len(attacks):
            ends = _by_next_release(strokes, silenced[key[:2]])
        notes += [(*attack, end) for attack, end in zip(attacks, ends, strict=True)]
    return notes


def _in_turn(strokes: list[Stroke]) -> list[int]:
    """Each release ends the oldest sounding note of its key; one with none to end is a stray."""
    ends, sounding = [], 0
    for stroke in strokes:
        if stroke[4]:
            sounding += 1
        elif sounding:
            sounding -= 1
            ends.append(stroke[0])
    return ends


def _by_next_release(strokes: list[Stroke], silenced: list[int]) -> list[int]:
    """For a key that lacks some releases, where pairing in turn would lengthen all later notes."""
    attacks = [stroke[0] for stroke in strokes if stroke[4]]
    releases = sorted([stroke[0] for stroke in strokes if not stroke[4]] + silenced[:1000])
    ends = []
    for tick in attacks:
        release, again = bisect_right(releases, tick), bisect_right(attacks, tick)
        found = release < len(releases) and (
            again == len(attacks) or releases[release] <= attacks[again]
        )
        ends.append(releases[release] if found else OPEN)
    return ends


def _guessed_releases(onset: Floats, release: Floats, pitch: Ints, player: Ints) -> Floats:
    """Until the key is struck again or, where most notes are unclosed, until the next note."""
    end = max(float(release.max()), float(onset.max()) + 1)
    guess = np.minimum(onset + LONGEST_UNCLOSED, end)
    unclosed = release < onset
    for number in np.unique(player[unclosed]):
        rows = np.flatnonzero(player == number)
        if unclosed[rows].mean() > 0.5:
            lines = [rows]
        else:
            lines = [rows[pitch[rows] == key] for key in np.unique(pitch[rows[unclosed[rows]]])]
        for line in lines:
            following = np.searchsorted(onset[line], onset[line], "right")
            guess[line] = np.minimum(guess[line], np.append(onset[line], end)[following])
    return guess


def pedalling(messages: Messages, timing: Timing, notes: PlayedNotes) -> tuple[Pedalling, ...]:
    """Each press of the pedal. One that is never lifted lasts as long as the music."""
    down: dict[tuple[int, int], int] = {}
    presses = []
    for tick, track, channel, number, value in messages.controls:
        if number == SUSTAIN and value >= 64:
            down[track, channel] = tick
        elif number in (SUSTAIN, RESET_CONTROLLERS) and (track, channel) in down:
            presses.append((down.pop((track, channel)), tick, track, channel))
    presses += [(tick, OPEN, *player) for player, tick in down.items()]
    if not presses:
        return ()
    table = np.array(sorted(presses), np.int64)
    start, stop = (timing.tempo_map.to_seconds(timing.quarters(table[:, i])) for i in (0, 1))
    end = notes.release_seconds.max()
    stop = np.where(table[:, 1] == OPEN, end, stop)
    rows = (stop > start) & (start < end)
    columns = (column[rows].tolist() for column in (start, stop, table[:, 2], table[:, 3]))
    return tuple(map(Pedalling, *columns))
