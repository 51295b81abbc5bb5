"""Turn MIDI files into scores that a musician would play from."""
