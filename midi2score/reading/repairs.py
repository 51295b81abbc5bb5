"""The record of what was mended: one line for each kind of fault, however often it occurs."""

TRACKS_NAMED = 6  # in one line


class Repairs:
    def __init__(self) -> None:
        self._tracks: dict[str, set[int]] = {}

    def add(self, what: str, track: int | None = None) -> None:
        """Note a repair, and the track (counted from 0) that needed it."""
        tracks = self._tracks.setdefault(what, set())
        if track is not None:
            tracks.add(track)

    def lines(self) -> tuple[str, ...]:
        return tuple(_place(sorted(tracks)) + what for what, tracks in self._tracks.items())


def _place(tracks: list[int]) -> str:
    if not tracks:
        return ""
    numbers = ", ".join(str(track + 1) for track in tracks[:TRACKS_NAMED])
    if len(tracks) > TRACKS_NAMED:
        numbers += f" and {len(tracks) - TRACKS_NAMED} more"
    return f"track{'s' * (len(tracks) > 1)} {numbers}: "
