"""The options of a conversion, shared by the library and the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from midi2score.model.signatures import Key, Metre


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options. None leaves the matter to the file or to a guess."""

    speller: Any = "ps1303"  # a name, or an object with the speller protocol
    speller_options: Mapping[str, Any] = field(default_factory=dict)
    key: Key | None = None
    time_signature: Metre | None = None
    tempo: float | None = None  # beats a minute, in the metre's beat
    pickup: int | None = None  # ticks; 0 for none
    grid: int | None = None  # ticks in the shortest plain value
    tuplets: frozenset[int] | None = None  # those allowed, of 2, 3, 4, 5, 6, 7 and 9
    timing: Literal["auto", "grid", "free"] = "auto"
    beats: tuple[float, ...] | None = None  # seconds, rising
    beat_track: int | None = None  # counted from 1: a track of taps, left out of the score
    swing: Literal["auto", "on", "off"] = "auto"
    ornaments: Literal["auto", "signs", "notes"] = "auto"
    split_point: int | None = None  # the lowest MIDI number of the right hand
    max_voices: int = 4
    tracks: frozenset[int] | None = None  # counted from 1
    title: str | None = None
    composer: str | None = None
    encoding: str | None = None
    concert_pitch: bool = False
    pedal: bool = True
    dynamics: bool = True
    lyrics: bool = True
    doubles: bool = True
    mark_doubts: bool = False
    paper: Literal["a4", "letter"] = "a4"
