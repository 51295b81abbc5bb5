"""The file that is open, and the changes that the page makes to it.

Changes are made one at a time. One that fails leaves everything as it was, and one that succeeds
is on disk before the page hears of it.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from midi2score.corrections import Correction, CorrectionsFile
from midi2score.errors import Midi2ScoreError
from midi2score.review import correcting
from midi2score.review.choices import Choices, History
from midi2score.review.drawing import Outdated, Pages
from midi2score.review.revision import Progress, Revision, transcribe
from midi2score.review.store import Store
from midi2score.review.upload import Upload
from midi2score.review.view.state import describe
from midi2score.system import process

State = dict[str, Any]


class Session:
    def __init__(self, store: Store, first: Upload | None = None) -> None:
        self.pages, self.progress = Pages(), Progress()
        self._store, self._first = store, first
        self._lock = threading.RLock()
        self._latest: tuple[int, Revision | None] = 0, None
        self._histories: dict[str, History] = {}  # of every file that has been open, by checksum
        self._state: State = {"revision": 0}

    def __enter__(self) -> Self:
        """Get to work while the browser starts."""
        self.pages.start()
        threading.Thread(target=self.state, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.pages.close()

    def state(self) -> State:
        """All that the page shows, but for the score's pages."""
        with self._lock:
            first, self._first = self._first, None
            if first:
                try:
                    self.open(first)
                except Midi2ScoreError as error:
                    self._state["problem"] = str(error)
            return self._state

    @property
    def number(self) -> int:
        """That of the latest revision."""
        return self._latest[0]

    def at(self, number: int) -> Revision:
        latest, revision = self._latest
        if number != latest or not revision:
            raise Outdated
        return revision

    def open(self, upload: Upload) -> State:
        """The file takes up its earlier choices, from this session or else from the store."""
        with self._lock, _naming(upload):
            self._first = None
            if history := self._histories.get(upload.checksum):
                return self._show(transcribe(upload, history.now, None, self._report), history, ())
            revision, warnings = self._restored(upload)
            return self._show(revision, History((revision.choices,)), warnings)

    def _restored(self, upload: Upload) -> tuple[Revision, list[str]]:
        """Saved choices that fail, as they might in another release, must not bar the file."""
        self._report(Progress("Reading the file"))
        blank = Choices(CorrectionsFile.of(upload.data, upload.name))
        saved, warnings = self._store.load(upload.checksum, blank)
        for choices, what in ((saved, "settings"), (Choices(saved.corrections), "corrections")):
            try:
                if choices != blank:
                    return transcribe(upload, choices, None, self._report), warnings
            except Exception as error:
                self._store.disown(upload.checksum)
                if what == "corrections" or choices.keywords:
                    warnings.append(f"the saved {what} cannot be used: {process.explain(error)}")
        return transcribe(upload, blank, None, self._report), warnings

    def set_options(self, piece: str, changes: Mapping[str, Any]) -> State:
        return self._change(piece, lambda now: correcting.with_options(now, changes))

    def set_track(self, piece: str, track: str, setting: str, value: str) -> State:
        return self._change(
            piece, lambda now: now.choices.with_track_setting(track, setting, value)
        )

    def correct(self, piece: str, notes: Sequence[int], kind: str, value: str) -> State:
        return self._change(piece, lambda now: correcting.with_said(now, notes, kind, value))

    def withdraw(self, piece: str, notes: Sequence[int], kind: str) -> State:
        gone = [Correction(note, kind) for note in notes]
        return self._change(
            piece,
            lambda now: replace(now.choices, corrections=now.choices.corrections.without(*gone)),
        )

    def merge(self, piece: str, file: Upload) -> State:
        """Add a file's corrections to those that there are."""

        def merged(now: Revision) -> Choices:
            with _naming(file):
                given = CorrectionsFile.parse(file.data)
                given.check_source(now.upload.data)
            added = now.choices.corrections.adding(*given.corrections)
            return replace(now.choices, corrections=replace(added, warnings=given.warnings))

        return self._change(piece, merged)

    def reset(self, piece: str) -> State:
        return self._change(
            piece, lambda now: Choices(CorrectionsFile(now.choices.corrections.origin))
        )

    def travel(self, piece: str, steps: int) -> State:
        """Undo, with steps below 0, or redo."""
        with self._lock:
            return self._go_to(self._showing(piece), self._histories[piece].moved(steps))

    def _change(self, piece: str, change: Callable[[Revision], Choices]) -> State:
        with self._lock:
            now = self._showing(piece)
            return self._go_to(now, self._histories[piece].then(change(now)))

    def _showing(self, piece: str) -> Revision:
        now = self._latest[1]
        if not now or now.upload.checksum != piece:
            raise Outdated("another file has been opened since, so nothing was changed")
        return now

    def _go_to(self, now: Revision, history: History) -> State:
        if history is self._histories[now.upload.checksum]:
            return self._state
        revision = transcribe(now.upload, history.now, now, self._report)
        return self._show(revision, history, self._store.save(now.upload.checksum, history.now))

    def _show(self, revision: Revision, history: History, warnings: Sequence[str]) -> State:
        number = self.number + 1
        self._state = {"revision": number, **describe(revision, history, warnings)}
        self._histories[revision.upload.checksum] = history
        self._latest = number, revision
        self.pages.expect(revision.sheet)
        return self._state

    def _report(self, progress: Progress) -> None:
        self.progress = progress


@contextlib.contextmanager
def _naming(file: Upload) -> Iterator[None]:
    """Start any error with the file's name, as the command line does."""
    try:
        yield
    except Exception as error:
        raise Midi2ScoreError(f"{file.name}: {process.explain(error)}") from error
