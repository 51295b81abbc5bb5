"""What stands around the notes: pedal marks, dynamics, words, rehearsal marks and lyrics."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.marks.dynamics import dynamics
from midi2score.marks.lyrics import as_sung, place_lyrics
from midi2score.marks.pedals import pedal_marks
from midi2score.marks.words import rehearsal_marks, techniques
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.transcription import Transcription
from midi2score.options import Options


def add_marks(
    music: Transcription,
    performance: Performance,
    parts: Sequence[PlayedPart],
    rhythm: Rhythm,
    options: Options,
) -> Transcription:
    """The music with its marks. `parts` are the played parts, in the order of the written ones."""
    voiced = [part.notes for part in music.parts]
    lyrics = place_lyrics(performance, parts, voiced) if options.lyrics else [()] * len(parts)
    written = tuple(
        replace(
            part,
            instrument=as_sung(part.instrument) if words else part.instrument,
            lyrics=words,
            pedal=pedal_marks(played, part.notes, rhythm) if options.pedal else (),
            dynamics=dynamics(played, part.notes, rhythm) if options.dynamics else (),
            techniques=techniques(played, part.notes),
        )
        for part, played, words in zip(music.parts, parts, lyrics, strict=True)
    )
    return replace(music, parts=written, rehearsal_marks=rehearsal_marks(performance, rhythm))
