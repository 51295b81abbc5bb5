"""Leave out what is in the file as a note but is none in the music."""

import re
from collections.abc import Callable, Sequence, Set
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Bools
from midi2score.model.performance import Effect
from midi2score.parts import texture
from midi2score.parts.clicks import clicks, count_in
from midi2score.parts.lines import Line

# Judgements. Keyswitches lie so many semitones from all the music, and outside the instrument.
SWITCH_GAP, OUT_OF_RANGE = 7, 5
WIDE_GAP = 17  # from the music alone, which is enough at the bottom of the keyboard
HIGHEST_SWITCH, BOTTOM_OCTAVES = 47, 35  # B2 and B1
LOWEST_HEARD = 12  # C0: no keyboard's music goes lower
BASS_TOP = 67  # G4: the switches of an instrument that ends here lie above it
LEAST_SWITCHES = 3  # unless they are an octave out of range
BLIP_QUARTERS = 0.26
HELD_SHARE = 0.15  # of the notes, at most, for switches that are held
SWITCH_LEAD_QUARTERS = 4  # before the note that it is for
SWITCH_TRACK = re.compile(r"key[ _-]?switch|^ks\b", re.IGNORECASE)

PARTIALS = (12, 19, 24, 28)  # semitones above a note
FAINT = 0.6  # of the velocity of the note below, and of the line's middle velocity
LONGEST_OVERTONE_SECONDS = 0.35
LEAST_OVERTONES, LEAST_SHARE = 4, 0.025  # of the notes; a pianist brushes fewer keys
EXPLAINED = 0.7  # of a line's faint blips that must lie on a partial; by chance few do
ON_GRID = 0.5  # of the onsets; a transcriber's fall anywhere

NO_LENGTH_SECONDS = 0.012
FRET_NOISE, LOWEST_NOISE = 120, 96  # General MIDI's program, and C7


def _keyswitches(line: Line) -> Bools:
    """Notes far outside the music, which choose a sampler's way of playing the next ones."""
    pitch, kind = line.notes.pitch, line.kind
    below_music = above_music = np.zeros(len(pitch), bool)
    if pitch.max() <= HIGHEST_SWITCH and any(map(SWITCH_TRACK.search, line.clues)):
        return ~below_music
    keys = np.unique(pitch)
    for gap in np.flatnonzero(np.diff(keys) >= SWITCH_GAP).tolist():
        below, above = keys[gap : gap + 2].tolist()
        outside = below <= min(HIGHEST_SWITCH, kind.low - OUT_OF_RANGE)
        far = below <= min(BOTTOM_OCTAVES, kind.low - 12)
        far &= not line.keyboard or below < LOWEST_HEARD
        wide = below <= BOTTOM_OCTAVES and above - below >= WIDE_GAP
        if (outside or wide) and _are_switches(line, pitch <= below, far=far):
            below_music = pitch <= below
        high = kind.high <= BASS_TOP and above >= max(kind.high + OUT_OF_RANGE, below + 12)
        if high and not above_music.any() and _are_switches(line, pitch >= above, far=False):
            above_music = pitch >= above
    return below_music if (below_music | above_music).all() else below_music | above_music


def _are_switches(line: Line, rows: Bools, *, far: bool) -> bool:
    """They are blips near the notes that they are for. If `far`, a few may also be held."""
    notes = line.notes
    if rows.mean() > 0.5 or (rows.sum() < LEAST_SWITCHES and not far):
        return False
    lengths = notes.release_quarters - notes.onset_quarters
    blips = np.median(lengths[rows]) <= min(BLIP_QUARTERS, np.median(lengths[~rows]) / 2)
    lead = texture.distance_to(notes.onset_quarters[rows], notes.onset_quarters[~rows])
    near = np.median(lead) <= SWITCH_LEAD_QUARTERS or rows.sum() < LEAST_SWITCHES
    # A bass line that is played on a violin's sound leaps; switches are neighbouring keys.
    held = far and rows.mean() < HELD_SHARE and np.ptp(notes.pitch[rows]) < SWITCH_GAP
    return bool(near and (blips or held))


def _overtones(line: Line) -> Bools:
    """Faint blips on the partials of a louder, longer note, which an audio transcriber hears."""
    notes = line.notes
    found = np.zeros(len(notes), bool)
    start, end = notes.onset_seconds, notes.release_seconds
    faint = notes.velocity <= FAINT * np.median(notes.velocity)
    rows = np.flatnonzero(faint & (end - start <= LONGEST_OVERTONE_SECONDS))
    least = max(LEAST_OVERTONES, LEAST_SHARE * len(notes), EXPLAINED * len(rows))
    if len(rows) < least:
        return found
    twelfths = 12 * notes.onset_quarters[~faint]
    if np.mean(np.abs(twelfths - np.rint(twelfths)) < 0.02) > ON_GRID:
        return found
    stride = end.max() + 1
    order = np.lexsort((start, notes.pitch))
    places = (stride * notes.pitch + start)[order]
    for partial in PARTIALS:
        sought = stride * (notes.pitch[rows] - partial) + start[rows] + texture.TOGETHER_SECONDS
        under = order[np.searchsorted(places, sought) - 1]
        found[rows] |= (
            (notes.pitch[under] == notes.pitch[rows] - partial)
            & (start[under] < start[rows] + texture.TOGETHER_SECONDS)
            & (start[rows] < end[under])
            & (end[rows] - start[rows] < end[under] - start[under])
            & (notes.velocity[rows] <= FAINT * notes.velocity[under])
        )
    return found if found.sum() >= least else np.zeros_like(found)


def _unisons(line: Line) -> Bools:
    """Notes of no length that begin with another of their pitch."""
    notes = line.notes
    empty = notes.effects & Effect.NO_LENGTH.value > 0
    empty |= notes.release_seconds - notes.onset_seconds <= NO_LENGTH_SECONDS
    found = np.zeros(len(notes), bool)
    if empty.any():
        order = np.lexsort((empty, notes.onset_seconds, notes.pitch))
        a, b = order[:-1], order[1:]
        same = notes.pitch[a] == notes.pitch[b]
        same &= notes.onset_seconds[b] - notes.onset_seconds[a] <= NO_LENGTH_SECONDS
        found[b[same & empty[b]]] = True
        found[a[same & empty[a] & ~empty[b]]] = True
    return found


def _noises(line: Line) -> Bools:
    """An arranger keyboard's guitars and basses have strum and fret noises on their top keys."""
    pitch = line.notes.pitch
    if line.program == FRET_NOISE and not line.asked:
        return np.ones(len(pitch), bool)
    high = pitch >= LOWEST_NOISE
    if line.kind.family not in ("guitar", "bass") or high.all() or not high.any():
        return np.zeros(len(pitch), bool)
    high &= ~_keyswitches(line)
    return high & bool(high.any() and pitch[high].min() - pitch[~high].max() >= SWITCH_GAP)


Finder = Callable[[Sequence[Line]], dict[Line, Bools]]


def _in_each(find: Callable[[Line], Bools]) -> Finder:
    return lambda lines: {line: find(line) for line in lines if not line.drums}


COUNT_IN = "count-in"
# By the word that --keep takes: how each kind is found, and what one and several are called.
ARTEFACTS: dict[str, tuple[Finder, str, str]] = {
    "unisons": (_in_each(_unisons), "unison of no length", "unisons of no length"),
    "keyswitches": (_in_each(_keyswitches), "keyswitch", "keyswitches"),
    "noises": (_in_each(_noises), "fret noise", "fret noises"),
    "overtones": (_in_each(_overtones), "faint overtone", "faint overtones"),
    "clicks": (clicks, "click of a metronome", "clicks of a metronome"),
    COUNT_IN: (count_in, "note of a count-in", "notes of a count-in"),
}


def count_in_ids(lines: Sequence[Line], keep: Set[str]) -> list[int]:
    """Those of the notes that are left out as a count-in."""
    found = {} if COUNT_IN in keep else count_in(without_artefacts(lines, {*keep, COUNT_IN})[0])
    return [own for line, rows in found.items() for own in line.notes.id[rows].tolist()]


def without_artefacts(
    lines: Sequence[Line], keep: Set[str], counts: Sequence[int] | None = None
) -> tuple[list[Line], list[str]]:
    """The lines that still have notes, and a warning for each kind that was left out.

    Some tracks alone cannot tell where the music begins, so they are given the file's `counts`.
    """
    kept, warnings = list(lines), []
    for word, (find, one, several) in ARTEFACTS.items():
        if word == COUNT_IN and counts is not None:
            found = {line: np.isin(line.notes.id, counts) for line in kept}
        else:
            found = {} if word in keep else find(kept)
        found = {line: rows for line, rows in found.items() if rows.any()}
        count = sum(int(rows.sum()) for rows in found.values())
        if 0 < count < sum(len(line.notes) for line in kept):
            kept = [
                replace(line, notes=line.notes.take(~found[line])) if line in found else line
                for line in kept
                if line not in found or not found[line].all()
            ]
            titles = ", ".join(dict.fromkeys(line.title for line in found))
            warnings.append(
                f"left out {count} {several if count > 1 else one} in {titles}; "
                f"--keep {word} writes {'them' if count > 1 else 'it'}"
            )
    return kept, warnings
