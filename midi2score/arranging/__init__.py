"""Other ways to present the same music: a lead sheet, another key, repeats and tablature.

Each is a function from a transcription to another, and is imported only when it is asked for.
"""

from midi2score.model.transcription import Transcription
from midi2score.options import Options

__all__ = ["arrange"]


def arrange(music: Transcription, options: Options) -> tuple[Transcription, tuple[str, ...]]:
    """The music as the options want it, and the warnings."""
    warnings: list[str] = []
    if options.lead_sheet:
        from midi2score.arranging.lead_sheet import lead_sheet

        music, own = lead_sheet(music, options.melody_track)
        warnings += own
    if options.transpose is not None:
        from midi2score.arranging.transposition import transposed

        music, own = transposed(music, options.transpose)
        warnings += own
    if options.repeats:
        from midi2score.arranging.folding import with_repeats

        music = with_repeats(music)
    if options.tab or any(part.instrument.tab for part in music.parts):
        from midi2score.arranging.tablature import with_tablature

        music, own = with_tablature(music, options.tuning, all_parts=options.tab)
        warnings += own
    return music, tuple(warnings)
