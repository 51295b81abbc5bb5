"""Keep each file's choices on disk, so that they are back when it is next opened.

A MIDI file is known by a checksum of its contents, whatever it is called. Its choices are an
ordinary corrections file. Release 0.2 wrote version 1 of that, with the options beside it as JSON:
those are read until the first change saves both as version 2.
"""

import json
import os
from pathlib import Path

import click

from midi2score.corrections import CorrectionsFile
from midi2score.corrections.file import version_of
from midi2score.errors import Midi2ScoreError, OutputError
from midi2score.files import ownership, writing
from midi2score.review.choices import Choices
from midi2score.review.library import Library


def usual_folder() -> Path:
    return Path(
        os.environ.get("MIDI2SCORE_REVIEWS") or Path(click.get_app_dir("midi2score"), "review")
    )


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.library = Library(folder / "library.db")
        writing.remove_drafts(folder)
        # What we last read or wrote, by path. Other contents are not ours to replace: they are a
        # second server's, or a later release's.
        self._seen: dict[Path, bytes] = {}

    def load(self, piece: str, blank: Choices) -> tuple[Choices, list[str]]:
        """The choices that were saved, and a warning for each file that cannot be used."""
        choices, warnings = blank, list[str]()
        old_options = self._folder / f"{piece}.options.json"
        for path in (self._path(piece), old_options):
            try:
                data = path.read_bytes()
                if path == old_options:
                    return _with_options(choices, data), warnings
                choices, self._seen[path] = Choices.of(CorrectionsFile.parse(data)), data
                if version_of(data) > 1:
                    break
            except (FileNotFoundError, NotADirectoryError):
                pass
            except (OSError, ValueError, Midi2ScoreError) as error:
                warnings.append(f"what was saved in {path} cannot be used: {error}")
        return choices, warnings

    def save(self, piece: str, choices: Choices) -> tuple[bool, list[str]]:
        """Whether it worked, and warnings. A full disk is no reason to refuse a change."""
        path, data, warnings = self._path(piece), choices.file.to_bytes(), []
        try:
            with writing.plain_errors(path):
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                if path.exists() and path.read_bytes() not in (data, self._seen.get(path)):
                    warnings.append(ownership.moved_aside(path, ownership.move_aside(path)))
            writing.write_file(path, data)
        except OutputError as error:
            return False, [*warnings, f"{error}; download your corrections before you stop"]
        self._seen[path] = data
        return True, warnings

    def disown(self, piece: str) -> None:
        """Have what is saved kept as a backup, when something else is next saved."""
        self._seen.pop(self._path(piece), None)

    def _path(self, piece: str) -> Path:
        return self._folder / f"{piece}.corrections.txt"


def _with_options(choices: Choices, data: bytes) -> Choices:
    keywords = json.loads(data)
    if not isinstance(keywords, dict):
        raise ValueError("it holds no options")
    if keywords.get("timing") == "free":  # in which that release did not halve or double values
        keywords.pop("note_values", None)
    choices = choices.with_keywords(keywords)
    choices.options()
    return choices
