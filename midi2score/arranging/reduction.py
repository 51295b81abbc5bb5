"""Set an ensemble on a grand staff for two hands.

The right hand has the tune on top and the left hand the bass. The other parts fill the hands as
far as they reach, without their doublings, and in the rhythm of one or two of them at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from midi2score.arranging.hands import BASS, INNER, TUNE, share_out
from midi2score.arranging.sharing import in_chords, passages, pooled
from midi2score.fitted.paths import best_path
from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.corrections import by_row
from midi2score.model.editing import runs, with_rows
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign, bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.summary import counted
from midi2score.model.transcription import Label, Transcription, VoicedNotes, WrittenPart
from midi2score.options import Options
from midi2score.parts.instruments import BY_NAME, GRAND_STAFF

# Judgements: what a line gains in a bar, as the tune.
HEIGHT_WEIGHT = 0.12  # for each semitone, up to `HIGHEST_TUNE`
HIGHEST_TUNE = 86
MOTION_WEIGHT = 1.1  # for each doubling of its changes of pitch, up to `MOST_MOVES`
MOST_MOVES = 4
LEAP_COST, CHORD_COST = 1.0, 0.7  # of the shares of its notes
LEAD_BONUS = 10.0
CHANGE_COST = 1.0  # of going from one line to another
PRESENCE_WEIGHT = (
    1.0  # of the share of the bar in which it sounds; for the bass and the filling too
)
SILENT = -100.0
HIGHEST_BASS, LOWEST_TUNE = 67, 48
LOW_VOICE = 60  # a singer whose middle note is lower is played an octave up, as that staff reads

_PIANO = BY_NAME["Piano"]
PIANO = Instrument(
    *(_PIANO.name, _PIANO.abbreviation, _PIANO.program, _PIANO.family, GRAND_STAFF),
    own_name=_PIANO.name,
    sound=_PIANO.sound,
)


def piano_reduction(
    music: Transcription, players: Sequence[PlayedPart], options: Options
) -> tuple[WrittenPart | None, list[str]]:
    """The piano's part, unless there are only drums. `players` played the music's parts."""
    pitched = [n for n, part in enumerate(music.parts) if not part.instrument.drums]
    if not pitched:
        return None, ["there is no piano reduction: there are only drums"]
    members = [music.parts[n] for n in pitched]
    leads = [players[n].lead or music.parts[n].instrument.sound == "voice.soprano" for n in pitched]
    part, member = pooled([_as_played(*own) for own in zip(members, leads, strict=True)])
    notes, played = part.notes, part.played
    assert played is not None
    line = np.unique(16 * member + notes.voice_number, return_inverse=True)[1]
    bar = bar_at(music.bars, notes.onset)
    usable = (notes.grace == 0) & (notes.signs & Sign.SECOND.value == 0)
    usable &= played.effects[notes.source] & Effect.GHOST.value == 0

    role = np.full(len(notes), INNER)
    table = _Bars(notes, line, bar, usable, music.bars)
    lead = np.bincount(line, np.array(leads)[member]) > 0
    role[_bass(table)] = BASS
    role[_tune(table, lead, role == BASS)] = TUNE
    doubling = _doublings(notes, member, line, role, usable)
    offered = usable & ~doubling & ((role != INNER) | _in_rhythm(table, role, ~doubling))
    wishes = by_row(options.corrections.hands, played.id[notes.source])
    staff, value = share_out(notes, role, offered, played.onset_seconds[notes.source], wishes)
    kept = staff >= 0
    doubling |= ~kept & usable & _sounds_anyway(notes, value, kept)

    notes = replace(notes, staff=staff.clip(0), value=value, crossed=np.zeros(len(notes), bool))
    notes = replace(notes, signs=_signs(notes, role, line))
    graces = _graces_of_the_tune(notes, line, kept & (role == TUNE))
    notes.staff[graces] = 0
    role[graces] = TUNE
    rows, lost = np.flatnonzero(kept | graces), int(np.sum(~kept & ~doubling & ~graces))
    part = _with_marks(replace(part, notes=notes), members, member, role == TUNE, options)
    part = _in_voices(with_rows(part, rows), role[rows], music.bars, options.max_voices)

    drums = sum(len(own.notes) for own in music.parts if own.instrument.drums)
    left_out = [
        f"{counted(lost, 'note')} that no hand could reach" * bool(lost),
        counted(int(doubling.sum()), "doubling") * bool(doubling.any()),
        counted(drums, "drum hit") * bool(drums),
    ]
    said = ", ".join(filter(None, left_out))
    return part, [f"the piano reduction leaves out {said}"] * bool(said)


def _as_played(part: WrittenPart, lead: bool) -> WrittenPart:
    if lead and part.instrument.family == "voice" and np.median(part.notes.pitch) < LOW_VOICE:
        return replace(part, notes=replace(part.notes, pitch=part.notes.pitch + 12))
    return part


class _Bars:
    """Measures of each line, a voice of a part, in each bar."""

    def __init__(
        self, notes: VoicedNotes, line: Ints, bar: Ints, usable: Bools, bars: Sequence[Bar]
    ) -> None:
        self.notes, self.line, self.bar, self.usable = notes, line, bar, usable
        self.shape = len(bars), int(line.max()) + 1
        rows = np.flatnonzero(usable)
        rows = rows[np.lexsort((notes.pitch[rows], notes.onset[rows], line[rows]))]
        first, stop = runs(line[rows], notes.onset[rows])
        self.bottoms, self.tops = rows[first], rows[stop - 1]
        self.sizes = stop - first
        self.count = self.total(np.ones(len(first)))
        lengths = np.array([own.length for own in bars])[:, None]
        self.presence = np.minimum(self.total(notes.value[self.tops]) / lengths, 1)

    def total(self, values: Floats | Ints | Bools) -> Floats:
        """From a value for each chord, by bar and line."""
        totals = np.zeros(self.shape)
        np.add.at(totals, (self.bar[self.tops], self.line[self.tops]), values)
        return totals

    def mean(self, values: Floats | Ints | Bools) -> Floats:
        return self.total(values) / np.maximum(self.count, 1)

    def choose(self, gains: Floats, rows: Ints) -> Ints:
        """Those of the rows that are of the best line in their bar, which seldom changes."""
        gains = np.where(self.count > 0, gains + PRESENCE_WEIGHT * self.presence, SILENT)
        path = best_path(-gains, CHANGE_COST * (1 - np.eye(self.shape[1])))
        chosen: Ints = rows[self.line[rows] == path[self.bar[rows]]]
        return chosen


def _bass(table: _Bars) -> Ints:
    """The lowest note at any time, unless another is held under it or it only fills a rest."""
    notes = table.notes
    line = table.choose(-table.mean(notes.pitch[table.bottoms]) / 3, table.bottoms)
    level = np.full(table.shape[0], HIGHEST_BASS)
    for rows in groups(table.bar[line]):
        level[table.bar[line[rows[0]]]] = notes.pitch[line[rows]].max()
    rows = table.bottoms[np.lexsort((notes.pitch[table.bottoms], notes.onset[table.bottoms]))]
    own, kept = set(line.tolist()), []
    pitch = until = 0
    for row in rows[runs(notes.onset[rows])[0]].tolist():
        under = notes.onset[row] < until and notes.pitch[row] >= pitch
        if not under and (row in own or notes.pitch[row] <= level[table.bar[row]]):
            kept.append(row)
            pitch, until = notes.pitch[row], notes.onset[row] + notes.value[row]
        elif row in own and notes.pitch[row] <= HIGHEST_BASS and notes.pitch[row] == pitch:
            kept.append(row)
    found = np.array(kept, np.int64)
    return found[notes.pitch[found] <= HIGHEST_BASS]


def _tune(table: _Bars, lead: Bools, bass: Bools) -> Ints:
    """A singer's line, or else one that is high and moves by step. A line alone may be either."""
    notes, tops = table.notes, table.tops
    pitch = notes.pitch[tops]
    moves = np.abs(np.diff(pitch, prepend=pitch[0])) * (np.diff(table.line[tops], prepend=-1) == 0)
    gains = HEIGHT_WEIGHT * np.minimum(table.mean(pitch), HIGHEST_TUNE)
    gains += MOTION_WEIGHT * np.log2(1 + np.minimum(table.total(moves > 0), MOST_MOVES))
    gains -= LEAP_COST * table.mean(moves > 4) + CHORD_COST * table.mean(table.sizes > 1)
    gains += LEAD_BONUS * lead
    gains[(table.mean(bass[tops]) > 0.5) | (table.mean(pitch) < LOWEST_TUNE)] -= LEAD_BONUS / 2
    rows = table.choose(gains, tops)
    high = table.mean(pitch)[table.bar[rows], table.line[rows]] >= LOW_VOICE
    tune: Ints = rows[high | (~bass[rows] & (notes.pitch[rows] >= LOWEST_TUNE))]
    return tune


def _doublings(notes: VoicedNotes, member: Ints, line: Ints, role: Ints, usable: Bools) -> Bools:
    """Notes in unison with another, or in parallel octaves with another player's line.

    The tune and the bass stay, and otherwise the note that is nearest the middle of the keyboard.
    """
    rows = np.flatnonzero(usable)
    rank = np.where(role == INNER, 1 + np.abs(notes.pitch - 62), 0)
    rows = rows[np.lexsort((rank[rows], notes.pitch[rows] % 12, notes.onset[rows]))]
    onset, pitch, lines, members = (
        own.tolist() for own in (notes.onset, notes.pitch, line, member)
    )
    struck = {(lines[row], onset[row], pitch[row]) for row in rows.tolist()}
    neighbours: dict[int, list[int]] = {row: [] for row in rows.tolist()}
    by_line = rows[np.lexsort((notes.pitch[rows], notes.onset[rows], line[rows]))]
    tops = by_line[runs(line[by_line], notes.onset[by_line])[1] - 1].tolist()
    for a, b in pairwise(tops):
        if lines[a] == lines[b]:
            neighbours[a].append(b)
            neighbours[b].append(a)

    def parallel(row: int, other: int) -> bool:
        apart = pitch[other] - pitch[row]
        along = [(lines[other], onset[n], pitch[n] + apart) in struck for n in neighbours[row]]
        moving = [pitch[n] != pitch[row] for n in neighbours[row]]
        together = any(map(all, zip(along, moving, strict=True))) or (len(along) > 1 and all(along))
        return members[row] != members[other] and together

    found = np.zeros(len(notes), bool)
    for first, stop in zip(*runs(notes.onset[rows], notes.pitch[rows] % 12), strict=True):
        kept: list[int] = []
        for row in rows[first:stop].tolist():
            unison = any(pitch[row] == pitch[other] for other in kept)
            if unison or (role[row] == INNER and any(parallel(row, other) for other in kept)):
                found[row] = role[row] != TUNE
            else:
                kept.append(row)
    return found


def _in_rhythm(table: _Bars, role: Ints, free: Bools) -> Bools:
    """The notes that begin with the tune, the bass, or the lines that fill the harmony best.

    Those are one line of chords, or two of single notes.
    """
    notes, inner = table.notes, table.usable & free & (role == INNER)
    classes = np.zeros((*table.shape, 12), bool)
    classes[table.bar[inner], table.line[inner], notes.pitch[inner] % 12] = True
    filling = table.total(inner[table.tops] | inner[table.bottoms])
    gains = np.minimum(classes.sum(axis=2), 4) + 2 * np.minimum(table.mean(table.sizes), 3)
    gains = np.where(filling > 0, gains + 2 * filling / np.maximum(table.count, 1), SILENT)
    first = table.choose(gains, table.tops)
    single = table.mean(table.sizes) < 1.5
    alone = np.zeros(table.shape[0], bool)
    alone[table.bar[first]] = ~single[table.bar[first], table.line[first]]
    gains[table.bar[first], table.line[first]] = SILENT
    second = table.choose(np.where(single, gains, SILENT), table.tops)
    second = second[~alone[table.bar[second]] & inner[second]]
    onsets = np.concatenate([notes.onset[first], notes.onset[second]])
    outer = np.isin(notes.onset, notes.onset[role != INNER]) & (notes.value >= QUARTER)
    return np.isin(notes.onset, onsets) | outer


def _sounds_anyway(notes: VoicedNotes, value: Ints, kept: Bools) -> Bools:
    """Whether a note that is kept has the same name, and sounds as each one begins."""
    stride = int((notes.onset + notes.value).max()) + 1
    places = stride * (notes.pitch % 12) + notes.onset
    begun = np.sort(places[kept]).searchsorted(places, "right")
    sounding: Bools = begun > np.sort((places + value)[kept]).searchsorted(places, "right")
    return sounding


def _signs(notes: VoicedNotes, role: Ints, line: Ints) -> Ints:
    """The filling has no ornaments, and a tremolo between two notes has lost its second."""
    place = line * (notes.onset.max() + 1) + notes.onset
    alternating = np.isin(place, place[notes.signs & Sign.SECOND.value > 0])
    signs = np.where(alternating, 0, notes.signs)
    return np.where(role == INNER, signs & (Sign.STACCATO | Sign.ACCENT).value, signs)


def _graces_of_the_tune(notes: VoicedNotes, line: Ints, tune: Bools) -> Bools:
    place = line * (notes.onset.max() + 1) + notes.onset
    return (notes.grace > 0) & np.isin(place, place[tune & (notes.staff == 0)])


def _with_marks(
    part: WrittenPart, members: list[WrittenPart], member: Ints, tune: Bools, options: Options
) -> WrittenPart:
    """As a piano's, with the words, slurs and dynamics of whoever has the tune."""
    notes, played = part.notes, part.played
    assert played is not None
    rows = np.flatnonzero(tune)[notes.onset[tune].argsort(kind="stable")]
    levels: list[Label] = []
    for row in rows.tolist():
        onset = int(notes.onset[row])
        said = [mark for mark in members[member[row]].dynamics if mark.onset <= onset]
        if said and (not levels or levels[-1].text != said[-1].text):
            levels.append(Label(onset, said[-1].text))

    def has_tune(number: int, tick: int) -> bool:
        place = max(0, int(notes.onset[rows].searchsorted(tick, "right")) - 1)
        return bool(len(rows)) and member[rows[place]] == number

    each, zeros = list(enumerate(members)), np.zeros(len(played), np.int64)
    return WrittenPart(
        PIANO,
        notes,
        part.fifths,
        lyrics=tuple(lyric for lyric in part.lyrics if tune[lyric.row] and not options.choir),
        slurs=tuple(slur for slur in part.slurs if tune[slur.first] and tune[slur.last]),
        dynamics=tuple(levels),
        hairpins=tuple(sorted(m for n, p in each for m in p.hairpins if has_tune(n, m.start))),
        expressions=tuple(
            sorted(m for n, p in each for m in p.expressions if has_tune(n, m.onset))
        ),
        played=replace(played, effects=zeros, bend=zeros),
    )


def _in_voices(part: WrittenPart, role: Ints, bars: Sequence[Bar], most: int) -> WrittenPart:
    """A hand has chords, unless its filling moves under a held tune or bass, or outlasts it."""
    notes = part.notes
    voice, value = np.zeros(len(notes), np.int64), notes.value.copy()
    for rows in passages(notes, bars):
        rows = rows[notes.grace[rows] == 0]
        outer, inner = rows[role[rows] != INNER], rows[role[rows] == INNER]
        if not len(outer) or not len(inner):
            continue
        values: Mapping[int, int] = dict(zip(notes.onset[outer], value[outer], strict=True))
        starts, ends = np.sort(notes.onset[outer]), np.sort((notes.onset + value)[outer])
        onset = notes.onset[inner]
        under_held = starts.searchsorted(onset) > ends.searchsorted(onset, "right")
        passed = starts.searchsorted(onset + value[inner]) > starts.searchsorted(onset, "right")
        if most > 1 and (under_held | passed).any():
            voice[outer if notes.staff[rows[0]] else inner] = 1
        else:
            value[inner] = [
                values.get(at, own) for at, own in zip(onset, value[inner], strict=True)
            ]
    graces = notes.grace > 0
    voice[graces] = 0
    return in_chords(replace(part, notes=replace(notes, voice=voice, value=value)))[0]
