"""The steps from a file's notes to its parts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from midi2score.errors import InputError, OptionError
from midi2score.model.columns import Bools
from midi2score.model.limits import check_notes, check_parts
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import CHANNELS, Performance
from midi2score.options import Options
from midi2score.parts.artefacts import count_in_ids, without_artefacts
from midi2score.parts.articulations import join_articulations
from midi2score.parts.assembly import assemble
from midi2score.parts.bends import with_bends_written
from midi2score.parts.choirs import with_choir
from midi2score.parts.doubles import settle_doubles
from midi2score.parts.ghosts import with_ghosts_marked
from midi2score.parts.hi_hat import with_hi_hat_by_pedal
from midi2score.parts.identify import identify
from midi2score.parts.joining import join_hands, join_hops, join_sounds, join_strings
from midi2score.parts.lines import Line, find_lines, in_asked_octave
from midi2score.parts.organs import join_organ
from midi2score.parts.percussion import join_kits, settle_drums
from midi2score.parts.sharing import marked_for_merging, with_splits
from midi2score.parts.singers import with_singers
from midi2score.parts.turns import join_turns, without_layers
from midi2score.parts.unpitched import as_unpitched


def find_parts(
    performance: Performance, options: Options
) -> tuple[tuple[PlayedPart, ...], tuple[str, ...]]:
    """The parts of the chosen tracks in score order, and any warnings."""
    count = len(performance.track_names)
    if missing := sorted(n for n in options.tracks or () if n > count):
        raise OptionError(f"there is no track {missing[0]}: the file has {count}")
    chosen, _ = _rows(performance, options)
    if not chosen.any():
        raise InputError("the chosen tracks hold no notes")
    counts = None if chosen.all() else _count_in(performance, options)
    return _parts(performance, chosen, options, counts)


def other_parts(performance: Performance, options: Options) -> tuple[PlayedPart, ...]:
    """The parts of the tracks that were not chosen, which still decide the bars and the key.

    There are none if they are too many for a score.
    """
    _, others = _rows(performance, options)
    options = replace(options, choir=None, merge=(), split=())
    counts = _count_in(performance, options) if others.any() else None
    if counts:
        others &= ~np.isin(performance.notes.id, counts)
    try:
        return _parts(performance, others, options, counts)[0] if others.any() else ()
    except InputError:
        return ()


def _count_in(performance: Performance, options: Options) -> list[int] | None:
    """The ids of the whole file's, unless the whole file is past a limit."""
    try:
        lines, _ = _players(performance, np.logical_or(*_rows(performance, options)), options)
    except InputError:
        return None
    return count_in_ids(lines, options.keep)


def _rows(performance: Performance, options: Options) -> tuple[Bools, Bools]:
    """The notes of the chosen tracks, and of the others. A track of taps is in neither."""
    track = performance.notes.track + 1
    music = track != (options.beat_track or 0)
    chosen = np.isin(track, list(options.tracks)) if options.tracks else music
    if options.track_options:
        places = track * CHANNELS + performance.notes.channel % CHANNELS
        left_out = [
            place
            for place in np.unique(places).tolist()
            if options.for_track(place // CHANNELS, place % CHANNELS + 1).keep is False
        ]
        chosen = chosen & ~np.isin(places, left_out)
    return music & chosen, music & ~chosen


def _players(
    performance: Performance, rows: Bools, options: Options
) -> tuple[list[Line], list[str]]:
    """Each track's instrument, and then the tracks of each player."""
    warnings: list[str] = []
    noted = partial(_noted, warnings)
    lines = noted(_identified(performance, rows, options))
    lines = noted(join_sounds(join_hops(lines)))
    lines = noted(join_articulations(lines, performance.tempo_map))
    check_parts(sum(not line.drums for line in lines))
    return noted(join_turns(noted(without_layers(lines)))), warnings


def _noted(warnings: list[str], result: tuple[list[Line], Sequence[str]]) -> list[Line]:
    warnings.extend(result[1])
    return result[0]


def _parts(
    performance: Performance, rows: Bools, options: Options, counts: list[int] | None
) -> tuple[tuple[PlayedPart, ...], tuple[str, ...]]:
    """`counts` is the whole file's count-in, where `rows` are only some of its notes."""
    lines, warnings = _players(performance, rows, options)
    noted = partial(_noted, warnings)
    lines = noted(without_artefacts(lines, options.keep, counts))
    lines = noted(marked_for_merging(lines, options.merge))
    # Who sings. A hymn on an organ's sound is an organ's, unless the user asks for a choir.
    whole, left_out = lines if options.singers else [], []
    if whole and not rows.all():
        with suppress(InputError):  # the chosen tracks may be within a limit that all are past
            whole = _identified(performance, np.ones_like(rows), options)[0]
        shown = performance.notes.id[rows]
        left_out = [line for line in whole if not np.isin(line.notes.id, shown).any()]
    lines = noted(with_splits(lines, options.split))
    lines = noted(join_organ(noted(with_choir(lines, whole, options.choir))))
    lines = noted(with_singers(lines, left_out, performance)) if options.singers else lines
    # How they play.
    lines = [with_hi_hat_by_pedal(line, performance) for line in lines]
    lines, taikos, on_taikos = as_unpitched(lines)
    lines = noted(join_kits(noted((lines, on_taikos)))) + taikos
    check_parts(len(lines))
    lines = [with_ghosts_marked(with_bends_written(line, performance)) for line in lines]
    check_notes(sum(len(line.notes) for line in lines))
    lines = noted(settle_doubles(lines, performance.tempo_map, keep=options.doubles))
    return assemble(join_hands(join_strings(lines)), performance, options.order), tuple(warnings)


def _identified(
    performance: Performance, rows: Bools, options: Options
) -> tuple[list[Line], list[str]]:
    lines = find_lines(performance.notes.take(rows), performance, options)
    lines, warnings = settle_drums(lines, options)
    return identify([in_asked_octave(line) for line in lines], performance), warnings
