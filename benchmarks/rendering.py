"""Play a score's pitched notes into MIDI like a step sequencer, with a track for each staff."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle

import mido

from benchmarks.midi_edits import Timed, to_track
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.musicxml import NotatedNote, Notation
from midi2score.musicxml.file import Element

VELOCITY = 80
GRACE = QUARTER // 8  # grace notes are 32nds, ahead of the beat
CHANNELS = [channel for channel in range(16) if channel != 9]
KEYS = "Cb Gb Db Ab Eb Bb F C G D A E B F# C#".split()  # noqa: SIM905


def render(score: Notation, root: Element) -> mido.MidiFile:
    """`root` is the parsed score, whose part list gives the names and programs."""
    entries = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    tracks = [to_track(conductor(score))]
    for (index, part), channel in zip(enumerate(root.findall("part")), cycle(CHANNELS)):
        entry = entries.get(part.get("id"), part)
        name = (entry.findtext("part-name") or "").encode().decode("latin-1")  # mido's charset
        program = int(entry.findtext("midi-instrument/midi-program") or 1) - 1
        heading = [
            (0, mido.MetaMessage("track_name", name=name)),
            (0, mido.Message("program_change", channel=channel, program=program)),
        ]
        for staff in sorted({note.staff for note in score.notes if note.part == index}):
            notes = [note for note in score.notes if (note.part, note.staff) == (index, staff)]
            tracks.append(to_track(heading + play(notes, channel)))
    return mido.MidiFile(ticks_per_beat=QUARTER, tracks=tracks)


def conductor(score: Notation) -> Iterator[Timed]:
    """Tempos, keys and metres. A bar of odd length gets a signature of its own."""
    for onset, tempo in score.tempos.items():
        yield round(onset), mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo))
    keys = {note.bar: note.key for note in reversed(score.notes)}  # of the highest part
    key = metre = None
    for index, bar in enumerate(score.measures):
        before = key, metre
        key = keys.get(index, keys[min(keys)] if key is None else key)
        lower = bar.lower
        while bar.length * lower % (4 * QUARTER) and lower < 64:
            lower *= 2
        metre = max(1, round(bar.length * lower / (4 * QUARTER))), lower
        if key != before[0] and abs(key) <= 7:
            yield round(bar.start), mido.MetaMessage("key_signature", key=KEYS[key + 7])
        if metre != before[1]:
            figures = {"numerator": metre[0], "denominator": lower}
            yield round(bar.start), mido.MetaMessage("time_signature", **figures)


def play(notes: list[NotatedNote], channel: int) -> list[Timed]:
    graces = Counter((note.onset, note.voice) for note in notes if not note.value)
    releases, attacks = [], []
    for note in notes:
        onset, length = note.onset, note.value / 2 if Sign.STACCATO in note.signs else note.value
        if not note.value:
            onset, length = max(0, onset - GRACE * graces[onset, note.voice]), GRACE
            graces[note.onset, note.voice] -= 1
        key = {"channel": channel, "note": note.pitch}
        attacks.append((round(onset), mido.Message("note_on", velocity=VELOCITY, **key)))
        releases.append((round(onset + length), mido.Message("note_off", **key)))
    return releases + attacks
