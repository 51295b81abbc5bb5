"""Beam one voice's bar by its metre, and bracket the tuplets that no beam spans."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import compress, groupby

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
        members, tuplets = _beamed(tuple([figures[index] for index in group]))
        for index, member in zip(group, members, strict=True):
            result[index] = member
        spanned |= tuplets
    return [f._replace(bracket=True) if f.tuplet and f.tuplet not in spanned else f for f in result]


@lru_cache(maxsize=1 << 12)
def _beamed(figures: tuple[Figure, ...]) -> tuple[list[Figure], set[Tuplet]]:
    """The figures under one beam, and the tuplets that it spans."""
    starts, ends = {f.start for f in figures}, {f.end for f in figures}
    return (
        [Figure(*f[:-1], beams) for f, beams in zip(figures, join(figures), strict=True)],
        {
            f.tuplet
            for f in figures
            if f.tuplet and f.tuplet.start in starts and f.tuplet.end in ends
        },
    )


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
    if sum(figure.value < QUARTER for figure in compress(figures, sounding)) < 2:
        return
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
    starts = [figure.start for figure in figures]
    homes: list[tuple[int, int]] = []
    crowded = len(figures) > LONGEST_BEAM
    for beat in _beamed_spans(shape.beats, starts) if crowded else shape.beats:
        home = beat[:2]
        for figure in figures[len(homes) : bisect_left(starts, beat.end)]:
            tuplet = figure.tuplet
            wider = tuplet and (tuplet.start < beat.start or tuplet.end > beat.end)
            homes.append(tuplet[:2] if tuplet and wider else home)
    for group in shape.groups:
        within = range(bisect_left(starts, group.start), bisect_left(starts, group.end))
        short = [index for index in within if sounding[index] and figures[index].value < QUARTER]
        # Three eighths in a bar of 3/4 would pass for 6/8.
        enough = len(short) > (group.end - group.start) // QUARTER
        if (
            enough
            and short[-1] - short[0] == len(short) - 1
            and all(figures[index].end - figures[index].start == EIGHTH for index in short)
        ):
            for index in short:
                homes[index] = group[:2]
    return homes
