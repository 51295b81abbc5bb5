"""A bend's size, in the words that guitarists use."""

from collections.abc import Iterator

from midi2score.model.performance import Effect
from midi2score.model.score import Mark
from midi2score.model.transcription import WrittenPart


def bend_marks(part: WrittenPart) -> Iterator[Mark]:
    """Words for each bent note. They also keep it visible in MuseScore, which skips the bend."""
    if part.played is not None:
        source = part.notes.source
        for row in part.played.bend[source].nonzero()[0].tolist():
            size, effect = int(part.played.bend[source[row]]), part.played.effects[source[row]]
            yield Mark(int(part.notes.onset[row]), "bend", _words(size, Effect(int(effect))))


def _words(semitones: int, effect: Effect) -> str:
    """
    >>> _words(2, Effect(0)), _words(3, Effect.BEND_RELEASE), _words(1, Effect.PREBEND)
    ('full', '1½, release', 'pre-bend ½')
    """
    tones, half = divmod(semitones, 2)
    size = "full" if semitones == 2 else f"{tones or ''}{'½' * half}"
    prebent, released = Effect.PREBEND in effect, Effect.BEND_RELEASE in effect
    return "pre-bend " * prebent + size + ", release" * released
