"""The corrections file. Users store it, so every later release must read this version.

midi2score corrections, version 1
for minuet.mid, checksums 5d41402abc4b2a76 7d793037a0760186
track 2, tick 960, channel 1, G4: metre 3/4
"""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from midi2score.corrections import places
from midi2score.corrections.kinds import KINDS, Correction, in_tables
from midi2score.errors import OptionError
from midi2score.midi import read
from midi2score.model.corrections import Corrections, Origin
from midi2score.options import text_files, values

VERSION = 1
DIGITS = 16  # of a checksum: it guards against slips, not against forgery

_HEADING = re.compile(r"midi2score corrections,? version (\d{1,6})", re.IGNORECASE)
_COMMENT = re.compile(r"^#|(?<!\b[A-G]) #| #(?= (?!m[ai][jn]))", re.IGNORECASE)
_NO_BAR = re.compile(r"^no[ _]?bar\b", re.IGNORECASE)
_CHECKSUM = rf"([0-9a-f]{{{DIGITS}}})"
_ORIGIN = re.compile(rf"for (.*?),? ?checksums {_CHECKSUM} {_CHECKSUM}", re.IGNORECASE)


@dataclass(frozen=True)
class CorrectionsFile:
    """The corrections of one MIDI file, in the order of its ticks."""

    origin: Origin | None = None  # without one, they are tried on any file
    corrections: tuple[Correction, ...] = ()  # one at most for each subject
    warnings: tuple[str, ...] = ()  # of lines that later ones contradict

    @classmethod
    def of(cls, midi: bytes, name: str) -> "CorrectionsFile":
        """No corrections yet, for this MIDI file. Raises InputError if it cannot be read."""
        shown = "".join(sign if sign.isprintable() else " " for sign in values.text(name))
        return cls(Origin(values.as_typed(shown), _checksum(midi), _checksum_of_notes(midi)))

    @classmethod
    def parse(cls, data: bytes) -> "CorrectionsFile":
        """Raises OptionError, naming the line."""
        if data.startswith(b"MThd"):
            raise OptionError("is a MIDI file, not a file of corrections")
        try:
            typed = [_without_comment(line) for line in text_files.lines_of(data)]
        except ValueError as error:
            raise OptionError(str(error)) from None
        lines = {number: line for number, line in enumerate(typed, 1) if line}
        _check_version(lines.pop(min(lines)) if lines else "")
        origin, said, warnings = None, dict[tuple[int, str], Correction](), []
        for number, line in lines.items():
            try:
                if line.lower().startswith("for "):
                    origin = _origin(line, origin)
                    continue
                new = _correction(line)
            except ValueError as error:
                raise OptionError(f"line {number}: {error}") from None
            if (old := said.get(new.subject, new)) != new:
                warnings.append(
                    f"line {number} of the corrections contradicts an earlier one: "
                    f"'{new.words}' is used, not '{old.words}'"
                )
            said[new.subject] = new
        return cls(origin, _in_order(said.values()), tuple(warnings))

    def to_bytes(self) -> bytes:
        lines = [f"midi2score corrections, version {VERSION}"]
        if self.origin:
            lines.append("for {}, checksums {} {}".format(*self.origin))
        lines += [f"{places.describe(one.note)}: {one.words}" for one in self.corrections]
        return "".join(f"{line}\n" for line in lines).encode()

    def adding(self, *corrections: Correction) -> "CorrectionsFile":
        """Each replaces any correction of its subject."""
        said = {one.subject: one for one in (*self.corrections, *corrections)}
        return replace(self, corrections=_in_order(said.values()), warnings=())

    def without(self, *corrections: Correction) -> "CorrectionsFile":
        gone = {one.subject for one in corrections}
        kept = tuple(one for one in self.corrections if one.subject not in gone)
        return replace(self, corrections=kept, warnings=())

    def check_source(self, midi: bytes) -> None:
        """Raises OptionError if the corrections are for another MIDI file."""
        check_origin(self.origin, midi)

    def in_tables(self) -> Corrections:
        return replace(in_tables(self.corrections), origin=self.origin, warnings=self.warnings)


def load(given: object) -> Corrections:
    """What the keyword takes: a path or the bytes of a file. The ValueError says what is wrong."""
    if isinstance(given, str | os.PathLike):
        given = text_files.read(given)
    if isinstance(given, bytes | bytearray):
        given = CorrectionsFile.parse(bytes(given))
    if isinstance(given, CorrectionsFile):
        given = given.in_tables()
    if not isinstance(given, Corrections):
        raise ValueError("give the path of a corrections file, or its bytes")
    return given


def check_origin(origin: Origin | None, midi: bytes) -> None:
    """A file is the same if its bytes are, or if it still has the same notes at the same ticks.

    The first holds however a later release reads the file. The second lets a user change its
    title, tempo or instruments.
    """
    if (
        origin
        and origin.of_bytes != _checksum(midi)
        and origin.of_notes != _checksum_of_notes(midi)
    ):
        raise OptionError(
            f"the corrections are for another MIDI file, with other notes ({origin.name!r}); "
            "to try them on this one, delete their line that starts with 'for'"
        )


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:DIGITS]


def _checksum_of_notes(midi: bytes) -> str:
    return _checksum(np.sort(read(midi).notes.id).astype(">i8").tobytes())


def _without_comment(line: str) -> str:
    """A `#` straight after a word is a sharp, and one in the MIDI file's name is part of it."""
    line = values.as_typed(line)
    origin = _ORIGIN.match(line)
    comment = _COMMENT.search(line, origin.end() if origin else 0)
    return line[: comment.start()] if comment else line


def _check_version(heading: str) -> None:
    match = _HEADING.fullmatch(heading)
    if not match or not int(match[1]):
        raise OptionError(f"its first line must be 'midi2score corrections, version {VERSION}'")
    if int(match[1]) > VERSION:
        raise OptionError(f"is of version {match[1]}, which needs a later release of midi2score")


def _origin(line: str, earlier: Origin | None) -> Origin:
    match = _ORIGIN.fullmatch(line)
    if not match:
        raise ValueError("the MIDI file's name must be followed by its two checksums")
    if earlier:
        raise ValueError("a second MIDI file is named, but corrections are for one")
    return Origin(match[1], match[2].lower(), match[3].lower())


def _correction(line: str) -> Correction:
    place, colon, words = line.partition(":")
    if not colon:
        raise ValueError(f"{line[:40]!r} is not like 'track 2, tick 960, channel 1, C4: bar'")
    kind, _, value = _NO_BAR.sub("no-bar", words.strip()).partition(" ")
    return Correction.checked(places.note_at(place), kind, value)


def _in_order(corrections: Iterable[Correction]) -> tuple[Correction, ...]:
    kinds = list(KINDS)
    return tuple(
        sorted(
            corrections, key=lambda one: (places.tick_of(one.note), one.note, kinds.index(one.kind))
        )
    )
