"""The frame of the score: brackets, the page, the size of the staves, and where lines break."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby
from typing import TYPE_CHECKING

from midi2score.model.score import Page, Part, Score
from midi2score.model.summary import counted
from midi2score.options import Options

if TYPE_CHECKING:
    from midi2score.engraving.breaks import Breaks, Galley

PAPER_MM = {
    "a4": (210.0, 297.0),
    "letter": (215.9, 279.4),
    "a3": (297.0, 420.0),
    "tabloid": (279.4, 431.8),
}
MARGIN_MM = 14.0
HEADING_MM = 30.0  # kept for the title on the first page
STAFF_MM = 7.0  # the usual size for piano music and parts
SCORE_STAFF_MM = {3: 6.2, 5: 5.4, 7: 4.6, 10: 4.2}  # from so many staves
LARGE_PAPER = {"a3": 1.25, "tabloid": 1.25}  # has staves so many times as high
SMALLEST_STAFF_MM = 2.0
STAFF_PITCH = 2.9  # from one staff to the next, in staff heights
TABLATURE_HEIGHT = 1.4  # in ordinary staves, with the space around them

# Judgements.
STEP = 0.96  # from one size of staff that is tried to the next
MOST_STEPS = 6  # unasked; a part's staff is then 5.5 mm
STEP_COST, TIGHT_COST = 0.3, 1.1  # in pages
TURN_COST = 3.0  # pages, for a part that does not lie open on a stand as two
SMALLEST_FITTED_MM = 3.0  # for `pages`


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


def page(options: Options, parts: Sequence[Part]) -> Page:
    """More staves are smaller, and a system always fits the page unless a size is asked for."""
    width, height = sorted(PAPER_MM[options.paper], reverse=options.landscape)
    staves = sum(TABLATURE_HEIGHT if s.tuning else 1 for part in parts for s in part.staves)
    usual = min([STAFF_MM, *(mm for least, mm in SCORE_STAFF_MM.items() if staves >= least)])
    usual = min(STAFF_MM, usual * LARGE_PAPER.get(options.paper, 1))
    fitting = (height - 2 * MARGIN_MM - HEADING_MM) / (STAFF_PITCH * staves)
    size = round(min(usual, max(SMALLEST_STAFF_MM, fitting)), 1)
    return Page(width, height, MARGIN_MM, options.staff_size or size)


def cast_off(score: Score, options: Options) -> Score:
    """The score with its lines and pages, and smaller staves where those are worth a page."""
    from midi2score.engraving.breaks import Galley

    galley = Galley(score, sections=options.sections)
    page, breaks = _plainest(galley, score.page, options)
    warnings: tuple[str, ...] = ()
    if options.pages and len(breaks.pages) > options.pages:
        ways = _ever_tighter(galley, score.page, options)
        page, breaks = next((w for w in ways if len(w[1].pages) <= options.pages), (page, breaks))
        if len(breaks.pages) > options.pages:
            size = options.staff_size or min(SMALLEST_FITTED_MM, page.staff_mm)
            warnings = (
                f"{score.subtitle or 'the score'} does not fit {counted(options.pages, 'page')} "
                f"with staves of {size:g} mm, and has {len(breaks.pages)}",
            )
    if len(score.parts) == 1 and (pages := len(breaks.pages)) > 2:
        breaks = galley.with_turns(page, breaks, options.pages or pages + 1 + pages // 8)
    frames = list(score.frames)
    for bar in breaks.lines[1:]:
        frames[bar] = frames[bar]._replace(opens="page" if bar in breaks.pages else "line")
    return replace(score, page=page, frames=frames, warnings=warnings)


def _smaller(page: Page, steps: int) -> Page:
    return page._replace(staff_mm=round(page.staff_mm * STEP**steps, 1)) if steps else page


def _plainest(galley: "Galley", page: Page, options: Options) -> tuple[Page, "Breaks"]:
    """A score is not shrunk for the last of its many pages, but may be for a tenth of them."""
    alone, ways = len(galley.score.parts) == 1, []
    most_steps = 0 if options.staff_size else MOST_STEPS if alone else MOST_STEPS // 2
    for tight in (False, True):
        for steps in range(most_steps + 1):
            breaks = galley.cast_off(own := _smaller(page, steps), tight=tight)
            pages = len(breaks.pages)
            cost = pages + (STEP_COST * steps + TIGHT_COST * tight) * max(1, pages / 4)
            ways.append((cost + TURN_COST * (alone and pages > 2), steps, own, breaks))
            if pages == 1:
                break
        if not alone or len(min(ways)[3].pages) not in (3, 4, 5):
            break
    return min(ways)[2:]


def _ever_tighter(
    galley: "Galley", page: Page, options: Options
) -> Iterator[tuple[Page, "Breaks"]]:
    for steps in count():
        own = _smaller(page, steps)
        if steps and (options.staff_size or own.staff_mm < SMALLEST_FITTED_MM):
            return
        yield own, galley.cast_off(own)
        yield own, galley.cast_off(own, tight=True)
