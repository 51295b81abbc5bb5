"""Players as parts: their order, names, transpositions and staves."""

from collections import Counter
from dataclasses import replace

import numpy as np

from midi2score.ensemble import names
from midi2score.ensemble.instruments import KIT, Entry
from midi2score.ensemble.players import Player
from midi2score.ensemble.staves import GRAND_STAFF, fits_one_staff, single_staff_clefs
from midi2score.ensemble.texture import Texture
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Pedalling, Performance, PlayedNotes
from midi2score.options import Options

ORCHESTRA = (
    "woodwind", "brass", "percussion", "drums", "effects", "plucked", "guitar", "harp", "keyboard",
    "synthesizer", "bass", "voice", "strings",
)  # fmt: skip
BAND = (
    "voice", "woodwind", "brass", "strings", "synthesizer", "plucked", "guitar", "harp", "keyboard",
    "bass", "percussion", "effects", "drums",
)  # fmt: skip
ORCHESTRAL_STRINGS, ORCHESTRAL_WINDS = 3, 2  # parts, at least
SMALLEST_BAND = 4  # parts; in a band, keyboard chords that fit one staff get one

# From written to sounding pitch, in semitones and steps, for a name such as "Horn in D".
_SOUNDING_ABOVE = {"C": (0, 0), "D": (2, 1), "E♭": (3, 2), "E": (4, 2), "F": (5, 3)}
_SOUNDING_BELOW = {"B♭": (-2, -1), "A": (-3, -2), "G": (-5, -3)}
_HORN, _CROOKED = 60, (56, 59, 60, 71)


def lay_out(
    players: list[Player], performance: Performance, options: Options
) -> tuple[PlayedPart, ...]:
    families = Counter(_entry(player).family for player in players)
    orchestral = (
        families["strings"] >= ORCHESTRAL_STRINGS
        and families["woodwind"] + families["brass"] >= ORCHESTRAL_WINDS
        and not families["guitar"] + families["bass"]
    )
    order = ORCHESTRA if orchestral else BAND

    def place(player: Player) -> tuple[int, ...]:
        entry, first = _entry(player), player.strands[0]
        family = "voice" if first.sung and entry.staves == "hands" else entry.family
        rank = 0 if family in ("keyboard", "guitar", "synthesizer") else entry.rank
        return order.index(family), rank, first.track, first.channel

    parts = [
        _part(player, len(players), performance, options) for player in sorted(players, key=place)
    ]
    return _numbered(parts)


def _entry(player: Player) -> Entry:
    return max(player.strands, key=lambda strand: len(strand.notes)).entry


def _part(player: Player, parts: int, performance: Performance, options: Options) -> PlayedPart:
    entry, strands = _entry(player), player.strands
    notes = PlayedNotes.join([strand.notes for strand in strands])
    rows = np.lexsort((notes.pitch, notes.onset_quarters))
    if entry is KIT:  # one drum cannot be struck twice at once
        again = (np.diff(notes.onset_quarters[rows]) == 0) & (np.diff(notes.pitch[rows]) == 0)
        rows = rows[np.append(True, ~again)]
    notes = notes.take(rows)
    staff = None
    if player.staves is not None:
        staff = np.repeat(player.staves, [len(strand.notes) for strand in strands])[rows]

    name = _name(player, entry)
    semitones, steps = _transposition(entry, name)
    keeps_transposition = not options.concert_pitch or semitones % 12 == 0
    written = notes.pitch - semitones * keeps_transposition
    if staff is not None or entry.staves == "one" or (strands[0].sung and len(strands) == 1):
        grand = staff is not None
    elif entry.staves == "wide":
        grand = not fits_one_staff(written) and not Texture.of(notes).is_line
    else:
        may_be_single = parts >= SMALLEST_BAND or Texture.of(notes).is_line
        grand = options.split_point is not None or not (may_be_single and fits_one_staff(written))
    instrument = Instrument(
        name=name,
        abbreviation=entry.abbreviation,
        program=int(np.bincount(notes.program).argmax()) if entry is KIT else entry.program,
        family=entry.family,
        clefs=GRAND_STAFF if grand else (single_staff_clefs(entry, written),),
        semitones=semitones,
        steps=steps,
        drums=entry is KIT,
    )
    return PlayedPart(instrument, notes, staff, _pedal(notes, performance))


def _name(player: Player, entry: Entry) -> str:
    given = [strand.name for strand in player.strands]
    if player.staves is not None:
        given = ["" if name.lower() == "bass" else names.without_hand(name) for name in given]
    given = list(dict.fromkeys(name for name in given if not names.is_placeholder(name)))
    if not given or len(given) > (1 if entry is KIT else 2):
        return entry.name
    name = " / ".join(given)
    if entry.semitones % 12 and names.instrument_named(name) is None:
        return f"{name} ({entry.name})"  # the reader must be told that the part transposes
    return name


def _transposition(entry: Entry, name: str) -> tuple[int, int]:
    key = names.pitched_in(name) if entry.program in _CROOKED else None
    if key in _SOUNDING_BELOW and entry.semitones > -12:
        return _SOUNDING_BELOW[key]
    if key in _SOUNDING_ABOVE and entry.semitones > -12:
        semitones, steps = _SOUNDING_ABOVE[key]
        return (semitones - 12, steps - 7) if entry.program == _HORN else (semitones, steps)
    return entry.semitones, entry.steps


def _pedal(notes: PlayedNotes, performance: Performance) -> tuple[Pedalling, ...]:
    """The presses on the part's channels: from its own tracks, or else from any."""
    tracks, channels = set(notes.track.tolist()), set(notes.channel.tolist())
    heard = [press for press in performance.pedal if press.channel in channels]
    return tuple([press for press in heard if press.track in tracks] or heard)


def _numbered(parts: list[PlayedPart]) -> tuple[PlayedPart, ...]:
    """Number the parts that share a name or an abbreviation."""
    for field in ("name", "abbreviation"):
        labels = [getattr(part.instrument, field) for part in parts]
        totals, seen = Counter(labels), Counter[str]()
        for row, label in enumerate(labels):
            if totals[label] > 1:
                seen[label] += 1
                instrument = replace(parts[row].instrument, **{field: f"{label} {seen[label]}"})
                parts[row] = replace(parts[row], instrument=instrument)
    return tuple(parts)
