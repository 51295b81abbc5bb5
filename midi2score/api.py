"""`convert` and `transcribe`. The stages, and the libraries that they need, load on first use."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from midi2score.errors import InputError, OptionError, OutputError
from midi2score.files import formats, writing
from midi2score.model.summary import Summary
from midi2score.options import Options, values
from midi2score.options.parsing import parse_options
from midi2score.system.resources import paused_gc

if TYPE_CHECKING:
    from mido import MidiFile
    from music21.stream import Score

    from midi2score.model.transcription import Transcription

Source: TypeAlias = "str | os.PathLike[str] | bytes | IO[bytes] | MidiFile"
Target: TypeAlias = "str | os.PathLike[str] | IO[bytes]"


class RepairWarning(UserWarning):
    """`transcribe` repaired or left out something in the file."""


@dataclass(frozen=True, kw_only=True)
class Conversion(Summary):
    """What `convert` found and wrote. `str()` gives one line; Jupyter shows the pages."""

    files: tuple[Path, ...]  # one for each page of SVG and PNG; none for an open file
    _transcription: Transcription = field(repr=False, compare=False)
    _options: Options = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        from midi2score import pipeline
        from midi2score.writers.pages import notebook

        score = pipeline.to_music21(self._transcription, self._options)
        return notebook.to_html(score, self._options.paper, caption=str(self))


def convert(
    source: Source, target: Target | None = None, *, format: str | None = None, **options: Any
) -> Conversion:
    """Write a MIDI file as a score.

    `source` is a path, bytes, a binary file or a `mido.MidiFile`. `target` is a path, an existing
    folder or a binary file; without one, the score goes beside the source. Its suffix, or
    `format`, chooses among musicxml, xml, mxl, ly, pdf, svg and png. The options are those of the
    command line, such as `key="Bb"`, `time_signature="6/8"` or `pedal=False`.

    Raises `InputError`, `OptionError` or `OutputError`, and then leaves the target as it was.
    """
    return convert_with(source, target, format, check_options(options))


def transcribe(source: Source, **options: Any) -> Score:
    """A MIDI file as a music21 Score, ready to print. Source and options are as for `convert`.

    Each repair to the file is reported as a `RepairWarning`.
    """
    from midi2score import pipeline
    from midi2score.writers.pages import notebook

    checked = check_options(options)
    with paused_gc():
        result = pipeline.run(source, checked, stem_of(source))
        score = pipeline.to_music21(result.transcription, checked)
    for line in result.warnings:
        warnings.warn(line, RepairWarning, stacklevel=2)
    return notebook.shown_inline(score, checked.paper)


def check_options(given: Mapping[str, Any], label: Callable[[str], str] = str) -> Options:
    """Parse the options, and ask the stages whether the names among them exist."""
    options = parse_options(given, label)
    if given.get("speller") is not None or options.speller_options:
        from midi2score.spelling import get_speller

        get_speller(options.speller, options.speller_options)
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
    place, format = settle_target(_path_of(source), target, format)
    with paused_gc():
        from midi2score import pipeline

        result = pipeline.run(source, options, stem_of(source))
        pages = pipeline.render(result.transcription, options, format)
    return Conversion(
        **vars(result.summary),
        files=tuple(deliver(pages, place, format)),
        _transcription=result.transcription,
        _options=options,
    )


def settle_target(
    source: Path | None, target: Target | None, format: str | None
) -> tuple[Path | IO[bytes], str]:
    """Where the score goes and in what format, checked before any work is done."""
    asked = None if format is None else formats.check_format(format)
    if source and os.path.isdir(source):
        raise InputError(f"{source}: is a folder, not a MIDI file")
    place: Path | IO[bytes]
    if target is None or isinstance(target, str | os.PathLike):
        place = _target_path(source, target, asked or formats.DEFAULT)
        nameless = writing.is_stream(place) and not formats.format_of(place)
        format = (asked or formats.DEFAULT) if nameless else formats.choose_format(place, asked)
        writing.check_target(place, source)
    elif isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise OptionError("the target must be a path or a file opened for writing bytes")
    else:
        place = target
        format = asked or formats.format_of(_path_of(target) or Path()) or formats.DEFAULT
    require(format)
    return place, format


def deliver(
    pages: list[bytes], place: Path | IO[bytes], format: str, *, resumable: bool = False
) -> list[Path]:
    """Write the output, and return the files that hold it."""
    if isinstance(place, Path):
        files = writing.write_pages(place, pages, resumable=resumable)
        if format in formats.FILE_FOR_EACH_PAGE and not writing.is_stream(place):
            writing.remove_later_pages(place, len(files))
        return files
    try:
        place.write(writing.only_page(pages))
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:  # ValueError: the file is closed
        raise OutputError(f"the output cannot be written ({error})") from error
    return []


def _target_path(source: Path | None, target: str | os.PathLike[str] | None, suffix: str) -> Path:
    if target is not None and not os.fspath(target):
        raise OptionError("the output's name is empty")
    if target is not None and not (os.path.isdir(target) or str(target).endswith(("/", os.sep))):
        return Path(target)
    if source is None:
        raise OptionError("the input has no file name, so the output needs one")
    if not os.path.exists(source):
        raise InputError(f"{source}: no such file")
    return Path(source.parent if target is None else target, f"{source.stem}.{suffix}")


def _path_of(file: object) -> Path | None:
    """The path of a path, an open file or a `mido.MidiFile`, where it has one."""
    if isinstance(file, str | os.PathLike):
        return Path(file)
    name = getattr(file, "filename", None) or getattr(file, "name", None)
    return Path(name) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else None


def stem_of(source: Source) -> str:
    """The source's name without its suffix, as text for the page."""
    path = _path_of(source)
    return values.text(path.stem) if path and not writing.is_stream(path) else ""
