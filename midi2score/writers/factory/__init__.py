"""The music21 object for each of our symbols. Every format is written from these."""
