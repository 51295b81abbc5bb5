"""The score's pages as SVG, drawn one at a time as the browser asks for them.

Verovio is native code, so it runs in child processes, where a crash costs nobody's corrections.
They stay alive, since starting one takes longer than drawing a page.
"""

import contextlib
import pickle
import subprocess
import threading
from dataclasses import dataclass
from typing import Any

from midi2score.errors import OutputError
from midi2score.review.drawing.excerpts import excerpt
from midi2score.system import process

# Bytes of MusicXML, of which Verovio lays out about two million a second.
LONG = 300_000  # from here the bars that are in view are drawn first
WORTH_ABANDONING = 2_000_000  # from here a new child is quicker than waiting for an old layout


@dataclass(frozen=True, eq=False)
class Sheet:
    """What there is to draw."""

    musicxml: bytes
    paper: str

    @property
    def is_long(self) -> bool:
        return len(self.musicxml) > LONG


class Pages:
    """One child holds the whole layout. Another draws excerpts while that one is busy."""

    def __init__(self) -> None:
        self._whole, self._excerpts = _Child(), _Child()

    def page(self, sheet: Sheet, number: int) -> dict[str, Any]:
        """The page, counted from 1, and how many there are. Past the end, it is the last."""
        return dict(self._whole.ask(sheet, "page", number))

    def find(self, sheet: Sheet, note: int) -> dict[str, Any]:
        """The page with a played note on it. Its number is 0 if the note is not written."""
        return dict(self._whole.ask(sheet, "find", f"n{note}"))

    def excerpt(self, sheet: Sheet, bars: range, lines: list[int], most_pages: int) -> list[str]:
        """The first pages of these bars alone. `lines`, if any, are the bars that start systems."""
        short = Sheet(excerpt(sheet.musicxml, bars, lines), sheet.paper)
        self._excerpts.expect(short)
        return list(self._excerpts.ask(short, "excerpt", most_pages, bool(lines), not bars.start))

    def expect(self, sheet: Sheet) -> None:
        """Get ready for a sheet that replaces all earlier ones."""
        self._whole.expect(sheet)
        if sheet.is_long:
            self._excerpts.start()

    def start(self) -> None:
        self._whole.start()

    def close(self) -> None:
        self._whole.stop()
        self._excerpts.stop()


class _Child:
    """A `worker`, which is started again after it ends."""

    def __init__(self) -> None:
        self._turn = threading.Lock()  # held for a whole question and answer
        self._life = threading.Lock()  # held while the process is started or stopped
        self._process: subprocess.Popen[bytes] | None = None
        self._wanted: Sheet | None = None
        self._holds: Sheet | None = None
        self._loading: Sheet | None = None

    def ask(self, sheet: Sheet, question: str, *about: object) -> Any:
        with self._turn:
            if sheet is not self._wanted:
                raise OutputError("the score has changed since")
            child = self.start()
            assert child.stdin and child.stdout
            self._loading = None if sheet is self._holds else sheet
            try:
                pickle.dump((self._loading, question, about), child.stdin)
                child.stdin.flush()
                answer = pickle.load(child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self.stop()
                ending = process.ending(child.returncode)
                raise OutputError(
                    f"the engraver crashed ({ending}); undo, or download MusicXML or LilyPond"
                ) from None
            finally:
                self._loading = None
            with self._life:
                self._holds = sheet if child is self._process else None
        if isinstance(answer, str):
            raise OutputError(answer)
        return answer

    def start(self) -> "subprocess.Popen[bytes]":
        with self._life:
            if self._process is None:
                self._process = process.start_child("midi2score.review.drawing.worker")
            return self._process

    def expect(self, sheet: Sheet) -> None:
        self._wanted = sheet
        if (loading := self._loading) and len(loading.musicxml) > WORTH_ABANDONING:
            self.stop()

    def stop(self) -> None:
        with self._life:
            child, self._process, self._holds = self._process, None, None
            if child:
                with contextlib.suppress(OSError), child:  # closes its pipes, and waits for it
                    child.kill()
