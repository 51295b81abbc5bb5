"""A file as the user gave it."""

import hashlib
import re
from functools import cached_property
from pathlib import Path, PurePosixPath

from midi2score.files import names
from midi2score.options import values


class Upload:
    """Its name is only a label: folders and control characters are taken off it."""

    def __init__(self, name: str, data: bytes) -> None:
        last = re.split(r"[/\\]", values.text(name))[-1]
        self.name = re.sub(r"[\x00-\x1f\x7f]", " ", last) or "untitled.mid"
        self.data = data

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.data).hexdigest()[:32]

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def kind(self) -> Path:
        """A stand-in with the same suffix, which goes into the seal of a score."""
        return Path(f"input.{names.origin_of(PurePosixPath(self.name))}")

    @property
    def corrections_name(self) -> str:
        return f"{self.stem}.corrections.txt"
