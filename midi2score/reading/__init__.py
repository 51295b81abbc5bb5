"""From a MIDI file, however damaged, to a `Performance`.

    source -> chunks -> events -> messages (mido) -> notes, timing, words -> silences

`chunks` and `events` are the repair pass: they hand mido only well-formed tracks.
"""

from dataclasses import replace

from midi2score.model.performance import KeyEvent, Marker, Performance
from midi2score.reading import lyrics, words
from midi2score.reading.chunks import split_chunks
from midi2score.reading.messages import read_messages
from midi2score.reading.notes import pedalling, played_notes
from midi2score.reading.repairs import Repairs
from midi2score.reading.silences import shorten_silences
from midi2score.reading.source import Source, load_bytes
from midi2score.reading.text import decode_texts
from midi2score.reading.timing import Timing, key_signatures

__all__ = ["Source", "read"]


def read(
    source: Source, *, encoding: str | None = None, keep_silences: bool = False
) -> Performance:
    """Read a path, bytes, a binary file or a `mido.MidiFile`.

    `encoding` names the encoding of the file's text, which is otherwise detected. Very long
    silences are shortened unless `keep_silences` asks for the file's own times. An `InputError`
    gives the cause of a refusal and leaves it to the caller to name the file.
    """
    repairs = Repairs()
    chunks = split_chunks(load_bytes(source), repairs)
    messages = read_messages(chunks, repairs)
    timing = Timing.of(chunks.division, messages.tempos)
    notes = played_notes(messages, timing, repairs)
    texts = decode_texts(messages.texts, encoding, repairs)
    names = words.track_names(texts, len(chunks.tracks))
    heading = words.heading(texts, names, notes)
    performance = Performance(
        notes=notes,
        tempo_map=timing.tempo_map,
        metres=timing.metres(messages.metres),
        keys=tuple(
            KeyEvent(timing.second(tick), key) for tick, key in key_signatures(messages.keys, notes)
        ),
        pedal=pedalling(messages, timing, notes),
        syllables=lyrics.syllables(texts, timing),
        markers=tuple(Marker(timing.second(tick), text) for tick, text in words.markers(texts)),
        track_names=names,
        title=heading.title,
        composer=heading.composer,
        copyright=heading.copyright,
        has_grid=timing.has_grid,
    )
    if not keep_silences:
        performance = shorten_silences(performance, repairs)
    return replace(performance, repairs=repairs.lines())
