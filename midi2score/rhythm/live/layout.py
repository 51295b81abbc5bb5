"""Lay out the bars of playing that was followed by ear, in the values of their own metres."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import Bar, Metre
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, file_bars
from midi2score.rhythm.live.following import Track
from midi2score.rhythm.live.forms import Demands
from midi2score.rhythm.live.positions import Pulse

SPARE_BARS = 8  # laid out past the last onset, for the last notes to ring into


@dataclass(frozen=True, eq=False)
class Section:
    """Events in one metre. Those of a later section begin with the last of the one before."""

    metre: Metre
    track: Track


class Layout(NamedTuple):
    """The fields are those of `Placing`."""

    onset: Ints
    bars: tuple[Bar, ...]
    beat_ticks: Ints
    compound: Bools


def lay_out(sections: Sequence[Section], demands: Demands) -> Layout:
    """The sections one after another, with the barlines that the user demands and no others."""
    onsets, beat_ticks, compound, barlines = [], [], [], []
    start = 0
    for section in sections:
        metre, track, pulse = section.metre, section.track, Pulse.of(section.metre)
        plain, last = track.onset + track.in_bar[0], section is sections[-1]
        ticks = start + plain * metre.length // pulse.length
        found = start + np.unique(plain - track.in_bar) * metre.length // pulse.length
        barlines.append([start, *found[found > start].tolist()])
        end = int(ticks[-1]) + last * (SPARE_BARS + 1) * metre.length
        beat_ticks.append(np.arange(start, end, metre.length // pulse.beats))
        compound.append(np.full(len(beat_ticks[-1]), pulse.compound))
        onsets.append(ticks if last else ticks[:-1])
        start = int(ticks[-1])
    onset = np.concatenate(onsets)
    signatures: dict[int, Metre] = {}
    kept = {*onset[list(demands.barlines)].tolist(), *(lines[0] for lines in barlines)}
    unwanted = set(onset[list(demands.non_barlines)].tolist()) - kept
    for section, lines in zip(sections, barlines, strict=True):
        signatures = {tick: metre for tick, metre in signatures.items() if tick < lines[0]}
        signatures |= _signatures(lines, section.metre, kept, unwanted)
    upbeat = -int(onset[0]) % sections[0].metre.length
    bars, origin = file_bars(
        Barring(sorted(signatures.items()), found=True),
        Options(pickup=demands.pickup and upbeat),
        int(onset[0]),
        start + SPARE_BARS * sections[-1].metre.length,
    )
    return Layout(
        onset - origin, bars, np.concatenate(beat_ticks) - origin, np.concatenate(compound)
    )


def _signatures(
    barlines: list[int], metre: Metre, kept: Collection[int], unwanted: Collection[int]
) -> dict[int, Metre]:
    """The metre, with a bar of another length where beats are over before a barline.

    A single beat joins the bar before it, unless its own barline is to be `kept`.
    """
    beat, ends = metre.length // Pulse.of(metre).beats, [*barlines[1:], barlines[-1] + metre.length]
    starts = [
        start
        for before, end in zip(barlines, ends, strict=True)
        for start in range(before, end, metre.length)
        if start in kept or not (start in unwanted or end - start == beat < metre.length)
    ]
    return {
        start: Metre((end - start) // metre.unit, metre.lower)
        for start, end in pairwise([*starts, ends[-1], ends[-1] + metre.length])
    }
