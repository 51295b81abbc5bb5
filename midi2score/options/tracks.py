"""Options for one track or channel, where the whole file's setting does not suit it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from midi2score.options import values

if TYPE_CHECKING:
    from midi2score.model.parts import Clef

CHANNELS = 16
SETTINGS = (
    "instrument, name, clef, octave, staves, voices, grid, chords, tab, capo, drums, join or keep"
)
HIGHEST_CAPO = 12
CLEFS: Mapping[str, Clef] = {
    **dict.fromkeys(["treble", "g", "violin"], "treble"),
    **dict.fromkeys(["treble8vb", "treble8", "trebleoctave", "g8vb", "g8"], "treble_8vb"),
    **dict.fromkeys(["bass", "f"], "bass"),
    **dict.fromkeys(["alto", "c", "viola"], "alto"),
    "tenor": "tenor",
}

_EXAMPLE = "such as 2:instrument=viola,voices=1 or ch10:drums=no"


@dataclass(frozen=True, kw_only=True)
class TrackOptions:
    """What is asked of the notes of a track or of a channel. None is what was not given."""

    track: int | None = None  # counted from 1
    channel: int | None = None  # 1 to 16
    instrument: str | None = None  # a name, or a General MIDI number from 1
    drums: bool | None = None
    staves: int | None = None
    grid: int | None = None  # ticks
    max_voices: int | None = None
    keep: bool | None = None  # False leaves the notes out, as `Options.tracks` does
    join: bool | None = None  # False keeps the notes from being joined to another track's
    name: str | None = None
    clef: Clef | None = None
    octave: int | None = None  # by how many the notes are moved
    chords: bool | None = None
    tab: bool | None = None
    capo: int | None = None  # its fret; 0 for none

    @property
    def typed(self) -> str:
        return str(self.track) if self.track else f"ch{self.channel}"

    @property
    def title(self) -> str:
        return f"track {self.track}" if self.track else f"channel {self.channel}"

    def covers(self, track: int, channel: int | None) -> bool:
        return self.track in (None, track) and self.channel in (None, channel)

    def overruled_by(self, other: TrackOptions) -> TrackOptions:
        given: dict[str, Any] = {name: getattr(other, name) for name in _PARSERS}
        return replace(self, **{name: new for name, new in given.items() if new is not None})


def _instrument(value: object) -> str:
    """The text alone: the table of instruments belongs to the stage that finds the parts."""
    if isinstance(value, bool) or not values.as_typed(value):
        raise ValueError("give a name such as viola or 'clarinet in A', or a number from 1 to 128")
    return values.as_typed(value)


def _clef(value: object) -> Clef:
    typed = re.sub("[ _-]|clef", "", values.as_typed(value).lower())
    if typed not in CLEFS:
        raise ValueError("give treble, treble-8vb, alto, tenor or bass")
    return CLEFS[typed]


def _octave(value: object) -> int:
    typed = values.as_typed(value).lower()
    typed = {"up": "1", "down": "-1"}.get(typed, typed)
    if not re.fullmatch("[-+]?[0-4]", typed):
        raise ValueError("give the octaves to move by, from -4 to 4")
    return int(typed)


def _capo(value: object) -> int:
    legal = f"give its fret, from 1 to {HIGHEST_CAPO}, or 0 for none"
    return 0 if value in ("no", "none") else values.whole_number(value, 0, HIGHEST_CAPO, legal)


_PARSERS: Mapping[str, Callable[[Any], Any]] = {
    "instrument": _instrument,
    "drums": values.switch,
    "staves": lambda count: values.whole_number(count, 1, 2, "give 1 or 2"),
    "grid": values.grid,
    "max_voices": values.voices,
    "keep": values.switch,
    "name": lambda name: values.text(name).strip(),
    "join": values.switch,
    "clef": _clef,
    "octave": _octave,
    "chords": values.switch,
    "tab": values.switch,
    "capo": _capo,
}
# A name may hold commas: it goes on until the next setting.
_SETTING = re.compile(r"\s*name\s*=.*?(?=[,;]\s*[\w-]+\s*=|$)|[^,;]+", re.IGNORECASE)
_ALIASES = {"voices": "max_voices", "staff": "staves", "staffs": "staves", "drum": "drums"}


def track_options(value: Any) -> tuple[TrackOptions, ...]:
    """From TRACK:NAME=VALUE,... texts, or a mapping from each track to its options.

    >>> (viola,) = track_options("2:instrument=viola,voices=1")
    >>> viola.track, viola.instrument, viola.max_voices
    (2, 'viola', 1)
    >>> track_options({"ch10": {"drums": False}}) == track_options("channel 10: no drums")
    True
    """
    if isinstance(value, list) and all(isinstance(one, TrackOptions) for one in value):
        return tuple(value)
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        texts = value if isinstance(value, list | tuple) else [value]
        pairs = [str(text).partition(":")[::2] for text in texts]
    return tuple(
        replace(place, **_settings(given)) for which, given in pairs for place in _places(which)
    )


def places(value: Any) -> tuple[TrackOptions, ...]:
    """Tracks or channels, in the order given.

    >>> [place.typed for place in places("5, 2-3") + places([4, "ch2"]) + places("ch1,ch3")]
    ['5', '2', '3', '4', 'ch2', 'ch1', 'ch3']
    """
    found: list[TrackOptions] = []
    for text in value if isinstance(value, list | tuple) else [value]:
        typed = re.sub(r" ?- ?", "-", values.as_typed(text).lower())
        typed = re.sub(r"(?<=[a-z]) ", "", typed)
        channels = typed.startswith("ch")
        for item in re.findall(r"[^,;+ ]+", typed) or [""]:
            try:
                found += _places(f"ch{item}" if channels and item[0].isdecimal() else item)
            except ValueError:
                raise ValueError(
                    "give track numbers, as in 2,3 or 2-5, or channels, as in ch1,2; "
                    "'midi2score info' lists them"
                ) from None
    return tuple(dict.fromkeys(found))


def track_or_channel(value: Any) -> int | str:
    """
    >>> track_or_channel("2"), track_or_channel("Channel 3")
    (2, 'ch3')
    """
    if not values.as_typed(value).lower().startswith("ch"):
        return values.track(value)
    first, *others = places(value)
    if others:
        raise ValueError("give one channel")
    return first.typed


def merges(value: Any) -> tuple[tuple[TrackOptions, ...], ...]:
    """One list of tracks or channels for each staff.

    >>> merges("2,3") == merges([2, 3]) == merges(["2,3"]) == merges([[2, 3]])
    True
    """
    items = list(value) if isinstance(value, list | tuple) else [value]
    staves = [places(item) for item in items]
    if staves and not any(isinstance(item, str | list | tuple) for item in items):
        staves = [places(items)]
    every = [place for staff in staves for place in staff]
    if len(set(every)) < len(every):
        raise ValueError("give each track once")
    if any(len(staff) < 2 for staff in staves):
        raise ValueError("give two or more tracks for a staff, as in 2,3")
    return tuple(staves)


def _places(which: object) -> list[TrackOptions]:
    match = re.fullmatch(
        r"(?:(ch|channels?)|tracks?)? ?(\d[\d, -]*)", values.as_typed(which).lower()
    )
    if not match:
        raise ValueError(f"start with a track number or a channel, {_EXAMPLE}")
    numbers = sorted(values.tracks(match[2]))
    if not match[1]:
        return [TrackOptions(track=number) for number in numbers]
    if numbers[-1] > CHANNELS:
        raise ValueError(f"give a channel from 1 to {CHANNELS}")
    return [TrackOptions(channel=number) for number in numbers]


def _settings(given: object) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = [(str(name), value) for name, value in given.items() if value is not None]
    else:
        pairs = [_pair(item) for item in _SETTING.findall(str(given)) if item.strip()]
    if not pairs:
        raise ValueError(f"say what to set after the track and a colon, {_EXAMPLE}")
    settings = {}
    for typed, value in pairs:
        name = typed.strip().lower().replace("-", "_")
        name = _ALIASES.get(name, name)
        if name not in _PARSERS:
            raise ValueError(f"set {SETTINGS}, {_EXAMPLE}")
        try:
            settings[name] = _PARSERS[name](value)
        except ValueError as error:
            raise ValueError(f"for {typed.strip()}, {error}") from None
    return settings


def _pair(item: str) -> tuple[str, object]:
    if bare := re.fullmatch(r"(not?[ -])?drums?", item.strip().lower()):
        return "drums", not bare[1]
    name, _, value = item.partition("=")
    return name, value
