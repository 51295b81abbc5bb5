"""Keep each file's choices on disk, so that they are back when it is next opened.

A MIDI file is known by a checksum of its contents, whatever it is called. Its corrections are kept
as an ordinary corrections file, with its options beside them as JSON.
"""

import json
import os
from pathlib import Path

import click

from midi2score.corrections import CorrectionsFile
from midi2score.errors import Midi2ScoreError, OutputError
from midi2score.files import ownership, writing
from midi2score.review.choices import Choices


def usual_folder() -> Path:
    return Path(
        os.environ.get("MIDI2SCORE_REVIEWS") or Path(click.get_app_dir("midi2score"), "review")
    )


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        writing.remove_drafts(folder)
        # What we last read or wrote, by path. Other contents are not ours to replace: they are a
        # second server's, or a later release's.
        self._seen: dict[Path, bytes] = {}

    def load(self, piece: str, blank: Choices) -> tuple[Choices, list[str]]:
        """The choices that were saved, and a warning for each file that cannot be used."""
        choices, warnings = blank, []
        for path, read in zip(self._paths(piece), (_with_corrections, _with_options), strict=True):
            try:
                data = path.read_bytes()
                choices, self._seen[path] = read(choices, data), data
            except (FileNotFoundError, NotADirectoryError):
                pass
            except (OSError, ValueError, Midi2ScoreError) as error:
                warnings.append(f"what was saved in {path} cannot be used: {error}")
        return choices, warnings

    def save(self, piece: str, choices: Choices) -> list[str]:
        """Returns warnings. A disk that cannot be written is no reason to refuse a change."""
        options = json.dumps(choices.keywords, indent=2) + "\n"
        contents = choices.corrections.to_bytes(), options.encode()
        warnings = []
        try:
            for path, data in zip(self._paths(piece), contents, strict=True):
                with writing.plain_errors(path):
                    self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                    if path.exists() and path.read_bytes() not in (data, self._seen.get(path)):
                        warnings.append(ownership.moved_aside(path, ownership.move_aside(path)))
                writing.write_file(path, data)
                self._seen[path] = data
        except OutputError as error:
            warnings.append(f"{error}; download your corrections before you stop")
        return warnings

    def disown(self, piece: str) -> None:
        """Have what is saved kept as a backup, when something else is next saved."""
        for path in self._paths(piece):
            self._seen.pop(path, None)

    def _paths(self, piece: str) -> tuple[Path, Path]:
        return self._folder / f"{piece}.corrections.txt", self._folder / f"{piece}.options.json"


def _with_corrections(choices: Choices, data: bytes) -> Choices:
    return Choices(CorrectionsFile.parse(data), choices.keywords)


def _with_options(choices: Choices, data: bytes) -> Choices:
    keywords = json.loads(data)
    if not isinstance(keywords, dict):
        raise ValueError("it holds no options")
    choices = choices.with_keywords(keywords)
    choices.options()
    return choices
