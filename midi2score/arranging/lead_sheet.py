"""Keep only the melody, on one staff at concert pitch, with its words and the chord symbols."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.columns import Ints, groups
from midi2score.model.editing import with_rows
from midi2score.model.performance import CHANNELS
from midi2score.model.rhythm import Sign
from midi2score.model.transcription import Lyric, Transcription, WrittenPart
from midi2score.parts.instruments import singers_clef
from midi2score.parts.melody import tunefulness

# Added to a line's tunefulness; judgements.
LYRICS_BONUS = 20.0  # for carrying all the syllables
NAME_BONUS = 10.0
LOWER_PART_COST = 0.1  # for each place down the score: of like parts, the first has the tune
CLOSE_CALL = 0.5  # a smaller lead over another track gets a warning
MELODY_NAME = re.compile(r"melod|vocal|voice|vox|\blead\b(?! \d)|tune|sopran|canto|gesang", re.I)
BACKING_NAME = re.compile(r"counter|back|bass|harmon|oohs|synth voice|echo", re.I)

CHORDAL = 1.3  # notes for each onset, from which only a keyboard's upper staff is searched
INNER_LEAP = 5  # semitones: a note further under a held one is no step of the same line
LOWEST_TENOR = 50  # a tune whose middle note is lower takes the bass clef
HIGHEST_MEDIAN = 76  # the top space: a tune that lies higher is written whole octaves down


class Line(NamedTuple):
    """The notes that one track gives to one part."""

    part: WrittenPart
    rows: Ints
    track: int  # counted from 1
    likeness: float  # to a melody

    @property
    def channel(self) -> str:
        assert self.part.played is not None
        return f"ch{self.part.played.channel[self.part.notes.source[self.rows[0]]] % CHANNELS + 1}"


def lead_sheet(music: Transcription, track: int | str | None) -> tuple[Transcription, list[str]]:
    """The melody is from a track, counted from 1, or a channel such as "ch3", or the likeliest."""
    lines = ranked_lines(music)
    if not lines:
        raise OptionError("a lead sheet needs a melody, and there are only drums")
    if not (wanted := [line for line in lines if track in (None, line.track, line.channel)]):
        own = {line.channel if isinstance(track, str) else line.track for line in lines}
        tracks = ", ".join(sorted(map(str, own), key=lambda name: (len(name), name)))
        raise OptionError(f"--melody-track: the score has pitched notes only from tracks {tracks}")
    best, *others = wanted
    by_channel = len({line.track for line in lines}) == 1
    chosen, *rivals = (line.channel if by_channel else line.track for line in wanted)
    warnings = [
        f"took the melody from track {chosen}; --melody-track {name} is nearly as likely"
        for rival, name in zip(others[:1], rivals, strict=False)
        if name != chosen and best.likeness - rival.likeness < CLOSE_CALL
    ]
    melody = _single_line(best)
    singer = best.part if best.part.lyrics else max(music.parts, key=lambda part: len(part.lyrics))
    lyrics = tuple(_moved_lyrics(singer, melody))
    if lost := len(singer.lyrics) - len(lyrics):
        warnings.append(f"left out syllables that meet no note of the melody: {lost:,}")
    return replace(music, parts=(replace(melody, lyrics=lyrics),)), warnings


def melodies(music: Transcription) -> list[WrittenPart]:
    """Each line that could give a cue, on one staff and the likeliest melody first."""
    return [_single_line(line) for line in ranked_lines(music)]


def _single_line(line: Line) -> WrittenPart:
    return _on_one_staff(with_rows(line.part, _top_line(line.part, line.rows)))


def ranked_lines(music: Transcription) -> list[Line]:
    """The lines that could be the melody, the likeliest first."""
    syllables = max(1, sum(len({lyric.row for lyric in part.lyrics}) for part in music.parts))
    lines, played = [], []
    for place, part in enumerate(music.parts):
        if part.instrument.drums or part.played is None:
            continue
        name, source, track = part.instrument.name, part.notes.source, part.played.track
        named = bool(MELODY_NAME.search(name)) and not BACKING_NAME.search(name)
        named |= part.lead
        for rows in groups(track[source]):
            upper = rows[part.notes.staff[rows] == 0]
            if len(upper) and len(rows) >= CHORDAL * len(set(part.notes.onset[rows].tolist())):
                rows = upper
            sung = len({lyric.row for lyric in part.lyrics}.intersection(rows.tolist()))
            bonus = LYRICS_BONUS * sung / syllables + NAME_BONUS * named - LOWER_PART_COST * place
            lines.append(Line(part, rows, int(track[source[rows[0]]]) + 1, bonus))
            played.append(part.played.take(np.sort(source[rows])))
    scored = zip(lines, tunefulness(played) if played else [], strict=True)
    lines = [line._replace(likeness=line.likeness + own) for line, own in scored]
    return sorted(lines, key=lambda line: -line.likeness)


def _top_line(part: WrittenPart, rows: Ints) -> Ints:
    """The highest note at each onset, with its grace notes, but no inner notes under a held one."""
    notes = part.notes.take(rows)
    voice = notes.voice_number
    tops = (np.diff(notes.onset, append=-1) != 0) | (np.diff(notes.grace, append=-1) != 0)
    sung = {int(part.notes.onset[lyric.row]) for lyric in part.lyrics}
    kept: list[int] = []
    graces: list[int] = []
    held_pitch = held_until = 0
    for place in np.flatnonzero(tops).tolist():
        onset, pitch = int(notes.onset[place]), int(notes.pitch[place])
        if notes.grace[place]:
            graces.append(place)
            continue
        end = onset + int(notes.value[place])
        under = onset < held_until and pitch < held_pitch
        if onset in sung or not (under and (end <= held_until or held_pitch - pitch > INNER_LEAP)):
            kept += [grace for grace in graces if voice[grace] == voice[place]] + [place]
            held_pitch, held_until = pitch, end
        graces = []
    return rows[kept]


def _on_one_staff(part: WrittenPart) -> WrittenPart:
    notes, zeros = part.notes, np.zeros(len(part.notes), np.int64)
    later = np.append(notes.onset, (notes.onset + notes.value).max())
    room = later[notes.onset.searchsorted(notes.onset, "right")] - notes.onset
    low, median, high = np.percentile(notes.pitch, [5, 50, 95], method="higher").tolist()
    clef = singers_clef(low, median, high, LOWEST_TENOR)
    octaves = max(0, -((HIGHEST_MEDIAN - int(median)) // 12))
    return WrittenPart(
        replace(part.instrument, clefs=((clef,),), semitones=12 * octaves, steps=7 * octaves),
        replace(
            notes,
            value=np.minimum(notes.value, room),
            staff=zeros,
            voice=zeros,
            crossed=zeros > 0,
            signs=notes.signs & ~Sign.SECOND.value,
        ),
        part.fifths,
        slurs=part.slurs,
        played=part.played,
    )


def _moved_lyrics(singer: WrittenPart, melody: WrittenPart) -> Iterator[Lyric]:
    """Each syllable goes to the melody's note at its onset."""
    row_at = {onset: row for row, onset in enumerate(melody.notes.onset.tolist())}
    onsets = singer.notes.onset.tolist()
    for lyric in singer.lyrics:
        if (row := row_at.get(onsets[lyric.row])) is not None:
            last = None if lyric.last is None else row_at.get(onsets[lyric.last])
            yield lyric._replace(row=row, last=last)
