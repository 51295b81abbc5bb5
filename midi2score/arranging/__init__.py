"""Other ways to present the music: its form, a lead sheet, another key, tablature, an excerpt.

Each is a function from a transcription to another, and is imported only when it is asked for.
"""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.engraving.writable import make_writable
from midi2score.model.parts import PlayedPart
from midi2score.model.transcription import Transcription
from midi2score.options import Options

__all__ = ["arrange", "with_lead_sheet"]

FEWEST_MARKERS = 2  # with so many of its own, a file needs no sections found


def arrange(
    music: Transcription, options: Options, players: Sequence[PlayedPart] = ()
) -> tuple[Transcription, tuple[str, ...]]:
    """The music as the options want it, and the warnings. `players` played its parts."""
    warnings: list[str] = []
    own_marks = music.rehearsal_marks
    if finding := options.sections and len(own_marks) < FEWEST_MARKERS:
        from midi2score.arranging import sections

        music = sections.with_sections(music)
    piano = None
    if options.piano_reduction:
        from midi2score.arranging.reduction import piano_reduction

        piano, own = piano_reduction(music, players, options)
        warnings += own
    together = any(part.shared_staff or part.instrument.in_choir for part in players)
    if together and not options.lead_sheet and (options.choir or not piano):
        from midi2score.arranging.condensing import condensed

        music, own = condensed(music, players, options)
        warnings += own
    if piano:  # a choir keeps its staves, and rehearses with the piano
        singers = [p for p in music.parts if options.choir and p.instrument.family == "voice"]
        music = replace(music, parts=(*singers, piano))
    if options.repeats:  # before a lead sheet is taken, so that it has the bars of the band
        from midi2score.arranging.folding import with_repeats

        music = with_repeats(music)
    if finding:
        music = sections.lettered(music, own_marks)
    if options.lead_sheet:
        from midi2score.arranging.lead_sheet import lead_sheet

        music, own = lead_sheet(music, options.melody_track)
        warnings += own
    if options.transpose is not None:
        from midi2score.arranging.transposition import transposed

        music, own = transposed(music, options.transpose)
        warnings += own
    if options.tab or any(part.instrument.tab for part in music.parts):
        from midi2score.arranging.tablature import with_tablature

        music, own = with_tablature(
            music, options.tuning, all_parts=options.tab, alone=options.tab_only
        )
        warnings += own
    if options.bars:
        from midi2score.arranging.excerpt import excerpt

        music = excerpt(music, *options.bars)
    if any(lyric.verse for part in music.parts for lyric in part.lyrics):
        from midi2score.arranging.verses import with_verse_numbers

        music = with_verse_numbers(music)
    return music, tuple(warnings)


def with_lead_sheet(music: Transcription, options: Options) -> tuple[Transcription, list[str]]:
    """The finished music, with a lead sheet for its parts if one is wanted and there is a tune."""
    drums_alone = all(part.instrument.drums for part in music.parts)
    if not options.lead_sheet_part or options.lead_sheet or drums_alone:
        return music, []
    from midi2score.arranging.lead_sheet import lead_sheet

    sheet, warnings = lead_sheet(music, options.melody_track)
    return replace(music, lead_sheet=make_writable(sheet)[0]), warnings
