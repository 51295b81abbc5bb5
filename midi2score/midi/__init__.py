"""From the bytes of a MIDI file, sound or damaged, to a `Performance`. Only this knows mido."""

from midi2score.midi.file import Source, read, read_bytes

__all__ = ["Source", "read", "read_bytes"]
