"""Metronome marks, words such as rit., fermatas, and the unprinted tempos that play them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import exp, log

import numpy as np

from midi2score.marks.beats import Beats
from midi2score.marks.tempo.changes import STEADY, Slope, departures, lasting_tempos
from midi2score.marks.tempo.fermatas import Pause, find_pauses, without_pauses
from midi2score.marks.tempo.pace import Pace, pace_of
from midi2score.model.columns import Floats
from midi2score.model.rhythm import Clock, TempoMark
from midi2score.model.signatures import Bar, bar_numbers
from midi2score.model.transcription import TempoWords, Transcription
from midi2score.options import Options

DASHED_BEATS = 8  # a longer rit. or accel. is carried on by dashes
PLAYBACK_STEP = 0.03  # of log tempo; a smaller one is hardly heard


def with_tempos(
    music: Transcription, clock: Clock, beats: Beats, options: Options
) -> Transcription:
    voiced = [part.notes for part in music.parts]
    first, last = min(notes.onset[0] for notes in voiced), max(notes.onset[-1] for notes in voiced)
    pace = pace_of(clock, beats, first, last)
    pauses = find_pauses(voiced, clock, pace.wandering)
    pace = without_pauses(pace, pauses)
    found, slopes = lasting_tempos(pace), list[Slope]()
    if options.tempo_changes:
        found, slopes = departures(pace, found)
    marks = _overruled(found, music.bars, beats, options)
    printed = _in_force(marks, beats)
    pauses = pauses if options.fermatas else []
    playback = _playback(pace, printed, pace.tempo - _in_force(found, beats), slopes, pauses)
    shown = {int(beats.edges[beat]): tempo for beat, tempo in marks.items()}
    return replace(
        music,
        tempos=_metronome(shown, music.bars, beats),
        tempo_words=tuple(_words(pace, slopes, marks, printed)),
        playback_tempos=_metronome(
            {onset: tempo for onset, tempo in playback.items() if onset not in shown},
            music.bars,
            beats,
        ),
        fermatas=tuple(pause.held for pause in pauses),
    )


def _overruled(
    marks: dict[int, float], bars: Sequence[Bar], beats: Beats, options: Options
) -> dict[int, float]:
    """From the first tempo that the user gives, those given replace the file's."""
    given = {0: options.tempo} if options.tempo else {}
    if options.later_tempos:
        numbers = bar_numbers(bars)
        given |= {numbers.index(n): tempo for n, tempo in options.later_tempos if n <= numbers[-1]}
    own = {
        int(beats.bar.searchsorted(bar)): log(per_minute * bars[bar].metre.beat)
        for bar, per_minute in given.items()
    }
    return {beat: tempo for beat, tempo in marks.items() if not own or beat < min(own)} | own


def _in_force(marks: Mapping[int, float], beats: Beats) -> Floats:
    starts = sorted(marks)
    return np.repeat([marks[start] for start in starts], np.diff([*starts, len(beats.bar)]))


def _words(
    pace: Pace, slopes: Sequence[Slope], marks: Mapping[int, float], printed: Floats
) -> Iterator[TempoWords]:
    """A slope ends in "a tempo", unless a new tempo, another slope or the end follows."""
    edges, starts = pace.beats.edges, {slope.start for slope in slopes}
    for start, end, slower in slopes:
        until = end if end in pace.sounding else pace.sounding[-1]
        dashes = int(edges[until]) if end - start > DASHED_BEATS else None
        yield TempoWords(int(edges[start]), "rit." if slower else "accel.", dashes)
        if end in pace.sounding and end not in starts:
            new = end in marks and abs(printed[end] - printed[start]) >= STEADY.strict
            if not new:
                yield TempoWords(int(edges[end]), "a tempo")


def _playback(
    pace: Pace, printed: Floats, away: Floats, slopes: Sequence[Slope], pauses: Sequence[Pause]
) -> dict[int, float]:
    """By tick, the tempos that make a program play the words and the fermatas."""
    edges, heard = pace.beats.edges, printed.copy()
    for start, end, _ in slopes:
        until = end if end in pace.sounding else len(heard)
        heard[start:until] += away[start:until]
    steps, now = {}, heard[0]
    for beat in (np.flatnonzero(np.diff(heard)) + 1).tolist():
        if abs(heard[beat] - now) >= PLAYBACK_STEP or heard[beat] == printed[beat]:
            steps[int(edges[beat])] = now = float(heard[beat])
    for start, end, _, stretch in pauses:
        during, after = pace.beats.at(np.array([start, end])).tolist()
        steps[start] = heard[during] - log(stretch)
        if after in pace.sounding and end < edges[-1]:
            steps[end] = heard[after]
    return steps


def _metronome(
    tempos: Mapping[int, float], bars: Sequence[Bar], beats: Beats
) -> tuple[TempoMark, ...]:
    """Tempos by tick, each counted in the beat of its bar."""
    onsets = sorted(tempos)
    units = [bars[bar].metre.beat for bar in beats.bar[beats.at(np.array(onsets))].tolist()]
    return tuple(
        TempoMark(onset, unit, max(1, round(exp(tempos[onset]) / unit)))
        for onset, unit in zip(onsets, units, strict=True)
    )
