"""`convert` and `transcribe`. The stages, and the libraries that they need, load on first use."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from midi2score.errors import OptionError
from midi2score.files import formats, scores, writing
from midi2score.files.scores import Target
from midi2score.model.summary import Summary
from midi2score.options import Options, values
from midi2score.options.parsing import echo, parse_options
from midi2score.system.resources import one_thread, paused_gc

if TYPE_CHECKING:
    from mido import MidiFile
    from music21.stream import Score

    from midi2score.model.transcription import Transcription

Source: TypeAlias = "str | os.PathLike[str] | bytes | IO[bytes] | MidiFile"


class RepairWarning(UserWarning):
    """`transcribe` repaired or left out something in the file."""


@dataclass(frozen=True, kw_only=True)
class Conversion(Summary):
    """What `convert` found and wrote. `str()` gives one line; Jupyter shows the pages."""

    files: tuple[Path, ...]  # the score's, then its parts'; none for an open file
    _transcription: Transcription = field(repr=False, compare=False)
    _options: Options = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        from midi2score.engraving import engrave
        from midi2score.writers.pages import notebook

        score = engrave(self._transcription, self._options)
        return notebook.to_html(score, self._options.paper, caption=str(self))


def convert(
    source: Source, target: Target | None = None, *, format: str | None = None, **options: Any
) -> Conversion:
    """Write a MIDI file as a score.

    `source` is a path, bytes, a binary file or a `mido.MidiFile`. `target` is a path, an existing
    folder or a binary file; without one, the score goes beside the source. Its suffix, or
    `format`, chooses among musicxml, xml, mxl, ly, pdf, svg and png. The options are those of the
    command line, such as `key="Bb"`, `time_signature="6/8"` or `pedal=False`.

    A file that `target` names is replaced. Any other that is in the way is first moved to a backup,
    with a line in the result's `warnings`, unless we wrote it and nobody has changed it.

    Raises `InputError`, `OptionError` or `OutputError`, and then leaves the target as it was.
    """
    return convert_with(source, target, format, check_options(options))


def transcribe(source: Source, **options: Any) -> Score:
    """A MIDI file as a music21 Score, ready to print. Source and options are as for `convert`.

    Each repair to the file is reported as a `RepairWarning`.
    """
    from midi2score import pipeline
    from midi2score.engraving import engrave
    from midi2score.writers.pages import notebook

    checked = check_options(options | {"parts": options.get("parts") or False})  # not a preset's
    if checked.parts:
        raise OptionError("parts are files, which only convert writes; see also Score.parts")
    with paused_gc(), one_thread():
        result = pipeline.run(source, checked, stem_of(source))
        score = notebook.inline_score(engrave(result.transcription, checked), checked.paper)
    for line in result.warnings:
        warnings.warn(line, RepairWarning, stacklevel=2)
    return score


def check_options(given: Mapping[str, Any], label: Callable[[str], str] = str) -> Options:
    """Parse the options, read any corrections, and ask the stages whether named things exist."""
    if (corrections := given.get("corrections")) is not None:
        from midi2score.corrections.file import load

        try:
            tables, settings = load(corrections)
        except ValueError as error:
            named = f" {echo(corrections)}" if isinstance(corrections, str | os.PathLike) else ""
            raise OptionError(f"{label('corrections')}{named}: {error}") from None
        own = {name: value for name, value in given.items() if value is not None}
        if "preset" in settings and "preset" not in own:  # a file cannot ask for more outputs
            settings = {**settings, "parts": False}
        given = {**given, **settings, **own, "corrections": tables}
        if settings and "track_options" in own:  # these add to the file's, setting by setting
            both = (
                parse_options({"track_options": s.get("track_options")}, label)
                for s in (settings, own)
            )
            given["track_options"] = [asked for one in both for asked in one.track_options]
    options = parse_options(given, label)
    if given.get("speller") is not None or options.speller_options:
        from midi2score.spelling import get_speller

        get_speller(options.speller, options.speller_options)
    for name in filter(None, (given.instrument for given in options.track_options)):
        from midi2score.parts.names import instrument_called

        instrument_called(name)
    return options


def require(format: str) -> None:
    """Fail now, before any work, if the format needs an extra that is not installed."""
    if format in formats.ENGRAVED:
        from midi2score.writers import pages

        pages.require()


def convert_with(
    source: Source, target: Target | None, format: str | None, options: Options
) -> Conversion:
    """`convert`, with its options already checked."""
    place = scores.choose_place(scores.path_of(source), target, format, parts=options.parts)
    require(place.format)
    with paused_gc(), one_thread():
        from midi2score import pipeline

        result = pipeline.run(source, options, stem_of(source))
        printed = pipeline.print_all(result.transcription, options, place.format)
    files, backups = scores.deliver(printed, place)
    return Conversion(
        **vars(result.summary.warning_of(printed.warnings + backups)),
        files=files,
        _transcription=result.transcription,
        _options=options,
    )


def stem_of(source: Source) -> str:
    """The source's name without its suffix, as text for the page."""
    path = scores.path_of(source)
    return values.text(path.stem) if path and not writing.is_stream(path) else ""
