"""Beam one voice's bar by its metre, and bracket the tuplets that no beam spans."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby

from midi2score.engraving.metre import Shape, Span
from midi2score.model.score import Beam, Figure, Tuplet
from midi2score.model.signatures import QUARTER

EIGHTH = QUARTER // 2
LONGEST_BEAM = 12  # notes; a beat with more is beamed in its halves or thirds


def beam_count(value: int) -> int:
    """The flags or beams on a plain value."""
    return max(0, (QUARTER // value).bit_length() - 1)


def add_beams(shape: Shape, figures: Sequence[Figure], sounding: Sequence[bool]) -> list[Figure]:
    """The figures with their beams and brackets."""
    result = list(figures)
    spanned: set[Tuplet] = set()
    for group in _groups(shape, figures, sounding):
        members = [figures[index] for index in group]
        for index, beams in zip(group, join(members), strict=True):
            result[index] = figures[index]._replace(beams=beams)
        spanned.update(
            figure.tuplet
            for figure in members
            if figure.tuplet
            and any(other.start == figure.tuplet.start for other in members)
            and any(other.end == figure.tuplet.end for other in members)
        )
    return [f._replace(bracket=True) if f.tuplet and f.tuplet not in spanned else f for f in result]


def join(figures: Sequence[Figure]) -> list[tuple[Beam, ...]]:
    """The beams of two or more notes that are joined."""
    counts = [0, *(beam_count(figure.value) for figure in figures), 0]
    result = []
    for index, figure in enumerate(figures):
        before, own, after = counts[index : index + 3]
        beams: list[Beam] = []
        for level in range(1, own + 1):
            if before >= level:
                beams.append("continue" if after >= level else "stop")
            elif after >= level:
                beams.append("start")
            else:  # a hook points to the note with which it makes up a longer value
                completes = (figure.start - figures[0].start) // (figure.end - figure.start) % 2
                backward = not after or (before and completes)
                beams.append("backward hook" if backward else "forward hook")
        result.append(tuple(beams))
    return result


def _groups(
    shape: Shape, figures: Sequence[Figure], sounding: Sequence[bool]
) -> Iterator[list[int]]:
    homes = _homes(shape, figures, sounding)
    for _, indices in groupby(range(len(figures)), homes.__getitem__):
        group: list[int] = []
        for index in indices:
            figure = figures[index]
            if sounding[index] and figure.value < QUARTER:
                group.append(index)
            elif (
                figure.value >= QUARTER
                or figure.dots
                or (figure.value == EIGHTH and not figure.tuplet)
            ):
                if len(group) > 1:
                    yield group
                group = []
        if len(group) > 1:
            yield group


def _beamed_spans(spans: Sequence[Span], starts: list[int]) -> Iterator[Span]:
    for span in spans:
        if bisect_left(starts, span.end) - bisect_left(starts, span.start) > LONGEST_BEAM:
            yield from _beamed_spans(span.children, starts)
        else:
            yield span


def _homes(
    shape: Shape, figures: Sequence[Figure], sounding: Sequence[bool]
) -> list[tuple[int, int]]:
    """For each figure, the stretch of the bar that its beam may not leave."""
    homes = []
    beats = _beamed_spans(shape.beats, [figure.start for figure in figures])
    beat = next(beats)
    for figure in figures:
        while figure.start >= beat.end:
            beat = next(beats)
        tuplet = figure.tuplet
        homes.append(tuplet[:2] if tuplet and tuplet.end > beat.end else beat[:2])
        if tuplet and tuplet.start < beat.start:
            homes[-1] = tuplet[:2]
    for group in shape.groups:
        short = [
            index
            for index, figure in enumerate(figures)
            if group.start <= figure.start < group.end
            and figure.value < QUARTER
            and sounding[index]
        ]
        eighths = all(figures[index].end - figures[index].start == EIGHTH for index in short)
        # Three eighths in a bar of 3/4 would pass for 6/8.
        enough = len(short) > (group.end - group.start) // QUARTER
        if eighths and enough and short[-1] - short[0] == len(short) - 1:
            for index in short:
                homes[index] = group[:2]
    return homes
