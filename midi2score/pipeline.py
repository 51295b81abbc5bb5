"""Run the stages that lead from a MIDI file to a transcription."""

from dataclasses import dataclass, replace

import numpy as np

from midi2score import marks
from midi2score.keys import name_notes
from midi2score.midi import Source, read
from midi2score.model.limits import check_staff_bars, check_ties
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.transcription import Transcription, VoicedNotes, WrittenPart
from midi2score.options import Options
from midi2score.parts import find_parts
from midi2score.rhythm.grid import sequenced_rhythm, without_delays
from midi2score.rhythm.live import judge_timing, live_rhythm
from midi2score.voices import voice_part
from midi2score.voices.drums import voice_drums


@dataclass(frozen=True)
class Result:
    transcription: Transcription
    warnings: tuple[str, ...]
    timing: str  # "sequenced", "click" or "free"
    guessed: frozenset[str]  # of "key", "metre" and "tempo"


def run(source: Source, options: Options) -> Result:
    """Decide everything about the music, short of how it is engraved."""
    whole = options.beats is not None  # the beats are given in the file's own seconds
    return transcribe(read(source, encoding=options.encoding, whole=whole), options)


def transcribe(performance: Performance, options: Options) -> Result:
    """`run`, for a file that has been read."""
    parts, warnings = find_parts(performance, options)
    timing = judge_timing(performance, parts, options)
    if timing == "sequenced":
        parts = without_delays(parts, performance.tempo_map)
        rhythm = sequenced_rhythm(performance, parts, options)
    else:
        rhythm = live_rhythm(performance, parts, options, timing)
    check_staff_bars(len(rhythm.bars) * sum(part.instrument.staves for part in parts))
    voiced = tuple(
        voice_drums(timed, rhythm.bars)
        if part.instrument.drums
        else voice_part(
            part, timed, rhythm, options, live=timing != "sequenced" or i in rhythm.loose
        )
        for i, (part, timed) in enumerate(zip(parts, rhythm.parts, strict=True))
    )
    _check_ties(VoicedNotes.join(voiced), rhythm)
    naming = name_notes(parts, voiced, rhythm, performance, options)
    lyrics = marks.place_lyrics(performance, parts, voiced) if options.lyrics else [()] * len(parts)
    written = tuple(
        WrittenPart(
            marks.as_sung(part.instrument) if lyrics[index] else part.instrument,
            replace(notes, doubt=np.maximum(notes.doubt, naming.doubts[index])),
            naming.fifths[index],
            lyrics[index],
            marks.pedal_marks(part, notes, rhythm) if options.pedal else (),
            marks.dynamics(part, notes, rhythm) if options.dynamics else (),
            marks.techniques(part, notes),
        )
        for index, (part, notes) in enumerate(zip(parts, voiced, strict=True))
    )
    transcription = Transcription(
        parts=written,
        bars=rhythm.bars,
        keys=naming.keys,
        tempos=rhythm.tempos,
        rehearsal_marks=marks.rehearsal_marks(performance, rhythm),
        swing=rhythm.swing,
        title=performance.title if options.title is None else options.title,
        composer=performance.composer if options.composer is None else options.composer,
        copyright=performance.copyright,
    )
    guessed = rhythm.guessed | {"key"} if naming.guessed else rhythm.guessed
    return Result(transcription, (*performance.repairs, *warnings), rhythm.timing, guessed)


def _check_ties(notes: VoicedNotes, rhythm: Rhythm) -> None:
    """A few bytes can hold a chord for thousands of bars."""
    last = bar_at(rhythm.bars, notes.onset + np.maximum(notes.value - 1, 0))
    check_ties(int(np.sum(last - bar_at(rhythm.bars, notes.onset))), len(notes))
