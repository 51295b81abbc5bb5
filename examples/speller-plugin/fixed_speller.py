from dataclasses import dataclass


@dataclass
class Fixed:
    """Always uses the same twelve names."""

    flattest: int = -3  # an option: E flat, so the names run from there to G sharp

    def spell(self, notes):
        return (7 * notes.pitch - self.flattest) % 12 + self.flattest
