"""The score's pages as SVG, drawn one at a time as the browser asks for them.

Verovio is native code, so it runs in child processes, where a crash costs nobody's corrections.
They stay alive, since starting one takes longer than drawing a page.
"""

import threading
from dataclasses import dataclass
from typing import Any

from midi2score.errors import Midi2ScoreError, OutputError
from midi2score.review.drawing.excerpts import excerpt
from midi2score.system.child import Child, Ended

# Bytes of MusicXML, of which Verovio lays out about two million a second.
LONG = 300_000  # from here the bars that are in view are drawn first
WORTH_ABANDONING = 2_000_000  # from here a new child is quicker than waiting for an old layout


class Outdated(Midi2ScoreError):
    """The request is about a file or a revision that has been replaced, as by another tab."""

    def __init__(self, message: str = "the score has changed since") -> None:
        super().__init__(message)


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
        self._whole, self._excerpts = _Engraver(), _Engraver()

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


class _Engraver:
    """A child process, which is started again after it ends."""

    def __init__(self) -> None:
        self._turn = threading.Lock()  # held for a whole question and answer
        self._life = threading.Lock()  # held while the child is started or stopped
        self._child: Child | None = None
        self._wanted: Sheet | None = None
        self._holds: tuple[Child, Sheet] | None = None
        self._loading: Sheet | None = None

    def ask(self, sheet: Sheet, question: str, *about: object) -> Any:
        with self._turn:
            if sheet is not self._wanted:
                raise Outdated
            child = self.start()
            self._loading = None if self._holds == (child, sheet) else sheet
            self._holds = child, sheet
            try:
                return child.call(_answer, self._loading, question, *about)
            except Ended as how:
                self._forget(child)
                if sheet is not self._wanted:  # its layout was abandoned
                    raise Outdated from None
                raise OutputError(
                    f"the engraver crashed ({how}); undo, or download MusicXML or LilyPond"
                ) from None
            finally:
                self._loading = None

    def start(self) -> Child:
        with self._life:
            self._child = self._child or Child(f"{__name__}.worker")
            return self._child

    def expect(self, sheet: Sheet) -> None:
        self._wanted = sheet
        if (loading := self._loading) and len(loading.musicxml) > WORTH_ABANDONING:
            self.stop()

    def stop(self) -> None:
        if child := self._child:
            self._forget(child)

    def _forget(self, child: Child) -> None:
        with self._life:
            if child is self._child:
                self._child = None
            child.close()


def _answer(sheet: Sheet | None, question: str, *about: object) -> Any:
    """Runs in the child, which alone may load Verovio."""
    from midi2score.review.drawing import worker

    return worker.answer(sheet, question, *about)
