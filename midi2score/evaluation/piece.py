"""A piece with the names that its score gives."""

from dataclasses import dataclass

from midi2score.model.columns import Floats, Ints


@dataclass(frozen=True, eq=False)
class Piece:
    """Notes sorted by onset, pitch, duration and voice."""

    name: str
    composer: str
    pitch: Ints
    onset: Floats  # seconds
    duration: Floats  # seconds
    voice: Ints
    fifths: Ints  # the score's names, on the line of fifths

    def __len__(self) -> int:
        return len(self.pitch)
