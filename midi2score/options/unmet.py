"""Warnings for options that ask for what the music turns out not to have.

They are not errors, since one set of options serves every file of a collection.
"""

from collections.abc import Iterator, Sequence

from midi2score.model.performance import CHANNELS, Performance
from midi2score.model.signatures import Bar, bar_numbers
from midi2score.model.transcription import Transcription
from midi2score.options import Options


def bars(laid_out: Sequence[Bar], **changes: Sequence[tuple[int, object]]) -> Iterator[str]:
    """For each kind of change, such as `key`, those that are asked for past the last bar."""
    last = bar_numbers(laid_out)[-1] if any(changes.values()) else 0
    for kind, asked in changes.items():
        for bar in (bar for bar, _ in asked if bar > last):
            yield f"the {kind} given for bar {bar} is not used: the last bar is {last}"


def chords(options: Options, music: Transcription) -> Iterator[str]:
    if options.chords and not music.chords:
        yield "there are no chord symbols: the notes make no harmony"


def tracks(options: Options, performance: Performance) -> Iterator[str]:
    """The tracks and channels that have options of their own but no notes."""
    notes = performance.notes
    asked = (*options.track_options, *options.order)
    for track, channel in dict.fromkeys((o.track, o.channel) for o in asked):
        own = notes.track + 1 == track if track else notes.channel % CHANNELS + 1 == channel
        if not own.any():
            place = f"track {track}" if track else f"channel {channel}"
            yield f"the options for {place} are not used: it has no notes (see 'midi2score info')"
