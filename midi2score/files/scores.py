"""Where a score goes, and putting it there with its pages and parts."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

from midi2score.errors import InputError, OptionError, OutputError
from midi2score.files import formats, names, ownership, writing
from midi2score.files.seals import sealed

Target: TypeAlias = str | os.PathLike[str] | IO[bytes]


class Printed(NamedTuple):
    """A score in some format. It, and each part, is the contents of a file or of one a page."""

    score: Sequence[bytes]
    parts: Sequence[tuple[str, Sequence[bytes]]] = ()  # each with its player's name
    warnings: tuple[str, ...] = ()  # on the layout


class Place(NamedTuple):
    """Where a score is to go."""

    target: Path | IO[bytes]
    format: str
    source: Path | None = None
    named: bool = False  # whether the user named this very file, and so agreed to its loss


def choose_place(
    source: Path | None, target: Target | None, format: str | None, *, parts: bool = False
) -> Place:
    """Where the score goes and in what format, checked before any work is done."""
    asked = None if format is None else formats.check_format(format)
    if source and os.path.isdir(source):
        raise InputError(f"{source}: is a folder, not a MIDI file")
    if target is None or isinstance(target, str | os.PathLike):
        place = _place_on_disk(source, target, asked, parts)
    elif isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise OptionError("the target must be a path or a file opened for writing bytes")
    else:
        by_name = formats.format_of(path_of(target) or Path())
        place = Place(target, asked or by_name or formats.DEFAULT, source)
    if parts and (not isinstance(place.target, Path) or writing.is_stream(place.target)):
        raise OptionError("parts go in files beside the score, so name a file or folder for it")
    return place


def path_of(file: object) -> Path | None:
    """The path of a path, an open file or a `mido.MidiFile`, where it has one."""
    if isinstance(file, str | os.PathLike):
        return Path(file)
    name = getattr(file, "filename", None) or getattr(file, "name", None)
    return Path(name) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else None


def deliver(
    printed: Printed, place: Place, *, resumable: bool = False
) -> tuple[tuple[Path, ...], tuple[str, ...]]:
    """Write the score and its parts. Returns their files, and a warning for each backup made."""
    target, origin = place.target, names.origin_of(place.source)
    if not isinstance(target, Path) or writing.is_stream(target):
        return _to_stream(printed.score, place), ()
    firsts = names.part_paths(target, (player for player, _ in printed.parts))
    books = [(target, "score", printed.score)]
    books += [(first, "part", part[1]) for first, part in zip(firsts, printed.parts, strict=True)]
    files = {
        names.page_path(first, number): sealed(
            page, place.format, ownership.page_role(role, number), origin
        )
        for first, role, pages in books
        for number, page in enumerate(pages, 1)
    }
    named = target if place.named else None
    warnings = writing.write_files(files, named=named, resumable=resumable)
    if place.format in formats.FILE_FOR_EACH_PAGE:
        for first, role, pages in books:
            ownership.remove_later_pages(first, role, len(pages))
    return tuple(files), tuple(warnings)


def _place_on_disk(
    source: Path | None, target: str | os.PathLike[str] | None, asked: str | None, parts: bool
) -> Place:
    if target is not None and not os.fspath(target):
        raise OptionError("the output's name is empty")
    format = asked or formats.DEFAULT
    if target is not None and not (os.path.isdir(target) or str(target).endswith(("/", os.sep))):
        path, named = Path(target), True
    elif source is None:
        raise OptionError("the input has no file name, so the output needs one")
    elif not os.path.exists(source):
        raise InputError(f"{source}: no such file")
    else:
        folder = source.parent if target is None else Path(target)
        paths = (folder / name for name in names.score_names(source, format, parts=parts))
        path, named = next(p for p in paths if not names.is_anothers_score(p, source)), False
    if formats.format_of(path) or not writing.is_stream(path):
        format = formats.choose_format(path, asked)
    writing.check_target(path, source)
    if named and ownership.is_corrections(path):
        raise OutputError(f"{path}: cannot be written (it holds corrections; name another output)")
    return Place(path, format, source, named)


def _to_stream(pages: Sequence[bytes], place: Place) -> tuple[Path, ...]:
    if len(pages) > 1 and place.target != Path(os.devnull):
        raise OutputError(
            f"the score has {len(pages)} pages and a stream holds one; name a file, or use PDF"
        )
    data = sealed(pages[0], place.format, "score", names.origin_of(place.source))
    if isinstance(place.target, Path):
        writing.write_file(place.target, data)
        return (place.target,)
    try:
        place.target.write(data)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:  # ValueError: the file is closed
        raise OutputError(f"the output cannot be written ({error})") from error
    return ()
