"""The notes as they sound: their programs, lengths and pitches."""

from collections.abc import Sequence

import numpy as np

from midi2score.midi.bends import follow_wheel, nearest_semitone
from midi2score.midi.channels import ChannelNotes
from midi2score.midi.events import FileEvents
from midi2score.midi.ids import note_ids
from midi2score.midi.lengths import close_notes, play_one_at_a_time
from midi2score.midi.timeline import Timeline, long_silences
from midi2score.model.columns import Bools, Ints
from midi2score.model.performance import NO_PROGRAM, Bend, Effect, PlayedNotes


def sounding_notes(
    table: Ints,
    playing: Sequence[ChannelNotes],
    events: FileEvents,
    quarter: float,
    repairs: list[str],
    *,
    whole: bool,
) -> tuple[PlayedNotes, dict[int, Bend], Timeline]:
    """`table` holds the rows of `events.notes` in order of time, and `quarter` is in ticks."""
    onset, release, key, velocity, track, own_channel = table.T  # views, which show later repairs
    ids = note_ids(track, onset, own_channel, key)
    effects = np.where(onset == release, Effect.NO_LENGTH.value, 0)
    channel, program, drum = _sounds(playing, onset, quarter)
    close_notes(table, drum, quarter, repairs)
    for player in playing:
        if any(player.state.mono.values):
            mono = player.state.mono.at(onset[player.rows], False) > 0
            play_one_at_a_time(onset, release, player.rows[mono & ~drum[player.rows]])
    cuts = [] if whole else long_silences(onset, release, events.metres, quarter, repairs)
    timeline = Timeline(quarter, cuts, events.tempos)
    pitch, bends, taken = key.copy(), dict[int, Bend](), set[int]()
    for player in playing:
        state, rows = player.state, player.rows[~drum[player.rows]]
        if len(rows) and any(state.tuning.values):
            pitch[rows] += nearest_semitone(state.tuning.at(onset[rows], 0))
        if len(rows) and any(state.bend.values):
            taken = taken or set(ids.tolist())
            wheel = np.array(state.bend.ticks), player.bend_scale * np.array(state.bend.values)
            shift, moving = follow_wheel(
                *wheel, onset[rows], release[rows], ids[rows], taken, timeline
            )
            pitch[rows] += shift
            bends |= moving
    quarters = timeline.quarters(onset), timeline.quarters(release)
    seconds = timeline.tempo_map.to_seconds(quarters[0]), timeline.tempo_map.to_seconds(quarters[1])
    columns = velocity, *seconds, *quarters, track, channel, program, drum, ids
    notes = PlayedNotes(_within_midi(pitch), *columns, effects=effects)
    if (pitch != key).any():
        notes = notes.take(np.lexsort((track, notes.pitch, onset)))
    return notes, bends, timeline


def _sounds(
    playing: Sequence[ChannelNotes], onset: Ints, quarter: float
) -> tuple[Ints, Ints, Bools]:
    """Each note's channel and program, and whether it is a drum."""
    channel, program, drum = np.zeros_like(onset), np.zeros_like(onset), np.zeros(len(onset), bool)
    for player in playing:
        rows, state = player.rows, player.state
        programs = player.leader.program or state.program
        channel[rows] = player.written_channel
        program[rows] = programs.at(onset[rows], 0 if programs else NO_PROGRAM, late=quarter)
        if player.zone is None:
            drum[rows] = state.drums.at(onset[rows], state.usually_drums, late=quarter)
    return channel, program, drum


def _within_midi(pitch: Ints) -> Ints:
    """Pitches that are tuned past either end come back by octaves."""
    return np.where(pitch < 0, pitch % 12, np.where(pitch > 127, 116 + (pitch - 116) % 12, pitch))
