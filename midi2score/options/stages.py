"""Which stage is the first to read each option, and so must run again when that option changes."""

from collections.abc import Iterator
from dataclasses import fields

from midi2score.options import Options

# A table of the corrections goes by its own name. What is not listed counts as read by `parts`.
FIRST_READERS = {
    "rhythm": (
        *(
            "time_signature",
            "later_metres",
            "barlines",
            "tempo",
            "later_tempos",
            "pickup",
            "bar_at",
        ),
        *("grid", "tuplets", "timing", "beats", "swing", "ornaments", "note_values", "first_bar"),
        *("corrections.barlines", "corrections.non_barlines", "corrections.metres"),
    ),
    "voices": ("split_point", "max_voices", "max_voices_in_band"),
    "keys": ("key", "later_keys", "corrections.keys"),
    "spelling": ("speller", "speller_options"),
    "edits": tuple(
        f"corrections.{table}"
        for table in (
            *("left_out", "hands", "voices", "names", "values", "moves", "grids", "graces"),
            *("non_graces", "confirmed", "figure_hands", "figure_names", "figure_values"),
        )
    ),
    "marks": (
        *(
            "title",
            "composer",
            "chords",
            "lyrics",
            "verses",
            "pedal",
            "dynamics",
            "hairpins",
            "accents",
        ),
        *("slurs", "tempo_changes", "fermatas", "rehearsal_marks"),
        "corrections.chords",
    ),
    "score": (
        *("corrections.lyrics", "corrections.sections"),
        *("lead_sheet", "lead_sheet_part", "piano_reduction", "melody_track", "sections"),
        *("repeats", "bars", "transpose", "tab", "tab_only", "tuning"),
    ),
    "printing": (
        *("landscape", "staff_size", "pages", "bar_repeats", "slashes", "cues"),
        *("paper", "parts", "concert_pitch", "mark_doubts", "preset"),
        *("corrections.origin", "corrections.warnings"),
    ),
}


def first_reader(name: str) -> str:
    return next((stage for stage, names in FIRST_READERS.items() if name in names), "parts")


def changes(old: Options, new: Options) -> Iterator[str]:
    """The names of all that differs."""
    for prefix, one, other in (("", old, new), ("corrections.", old.corrections, new.corrections)):
        for name in (field.name for field in fields(one) if field.name != "corrections"):
            if getattr(one, name) != getattr(other, name):
                yield prefix + name
