"""The frame of the score: brackets, and a staff size at which a system fits the page."""

from collections.abc import Sequence
from itertools import groupby

from midi2score.model.score import Page, Part

PAPER_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
MARGIN_MM = 14.0
HEADING_MM = 30.0  # kept for the title on the first page
STAFF_MM = 7.0  # the usual size for piano music and parts
ENSEMBLE_STAFF_MM = 6.2  # from three staves, as in songs and chamber music
SMALLEST_STAFF_MM = 2.0
STAFF_PITCH = 2.9  # from one staff to the next, in staff heights
TABLATURE_HEIGHT = 1.4  # in ordinary staves, with the space around them


def brackets(parts: Sequence[Part]) -> list[range]:
    """A bracket for each run of two or more one-staff parts of a family.

    A staff with tablature under it has a bracket of its own.
    """
    found = []
    kinds = [part.instrument.family if len(part.staves) == 1 else None for part in parts]
    for family, run in groupby(range(len(parts)), kinds.__getitem__):
        members = list(run)
        if family is not None and len(members) > 1:
            found.append(range(members[0], members[-1] + 1))
    return found


def page(paper: str, parts: Sequence[Part]) -> Page:
    width, height = PAPER_MM[paper]
    staves = sum(TABLATURE_HEIGHT if s.tuning else 1 for part in parts for s in part.staves)
    fitting = (height - 2 * MARGIN_MM - HEADING_MM) / (STAFF_PITCH * staves)
    size = min(STAFF_MM if staves < 3 else ENSEMBLE_STAFF_MM, max(SMALLEST_STAFF_MM, fitting))
    return Page(width, height, MARGIN_MM, round(size, 1))
