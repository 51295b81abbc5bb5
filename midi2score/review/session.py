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
from midi2score.corrections.file import Action
from midi2score.errors import Midi2ScoreError, OptionError
from midi2score.review import correcting, texts
from midi2score.review.choices import Choices, History
from midi2score.review.drawing import Outdated, Pages
from midi2score.review.offers import Offer
from midi2score.review.revision import Progress, Revision, transcribe
from midi2score.review.store import Store
from midi2score.review.takes import Take
from midi2score.review.trimming import carried, trimmed
from midi2score.review.upload import Upload
from midi2score.review.view.corrections import action_id
from midi2score.review.view.state import describe
from midi2score.system import process

State = dict[str, Any]
Offering = Callable[[Action, Revision], Offer]  # given the action that a change has added


class Session:
    def __init__(self, store: Store, first: Upload | None = None) -> None:
        self.pages, self.progress = Pages(), Progress()
        self._store, self.library, self._first = store, store.library, first
        self._lock = threading.RLock()
        self._latest: tuple[int, Revision | None] = 0, None
        self._histories: dict[str, History] = {}  # of every file that has been open, by checksum
        self._unsaved: set[str] = set()
        self._take: Take | None = None  # if the file that is open was recorded here
        self._trims: dict[int, list[Take]] = {-1: [], 1: []}  # its others, to undo and to redo
        self._offer = Offer()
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
            state = self._open(upload, None, {})
            self.library.remember(upload)
            return state

    def open_take(self, id: int) -> State:
        with self._lock:
            take = self.library.take(id)
            return self._open(_upload_of(take), take, take.options)

    def trim(self, piece: str, end: str, notes: Sequence[int]) -> State:
        """Have the take `start` or `end` at the notes, or be `whole`. Its choices go with it."""
        with self._lock:
            now, old = self._showing(piece), self._take
            if not old:
                raise OptionError("only a recorded take can be trimmed")
            if (new := trimmed(old, end, notes)) == old:
                return self._state
            upload = _upload_of(new)
            blank = Choices(CorrectionsFile.of(upload.data, upload.name))
            choices = carried(now.choices, old, new, self._store.load(upload.checksum, blank)[0])
            revision = transcribe(upload, choices, None, self._report)
            saved = self._store.save(upload.checksum, choices)
            self.library.trim(new)
            self._take, self._offer = new, Offer()
            self._trims = {-1: [*self._trims[-1], old], 1: []}
            return self._show(revision, History((revision.choices,)), *saved)

    def _open(self, upload: Upload, take: Take | None, options: Mapping[str, Any]) -> State:
        self._first, warnings = None, list[str]()
        if history := self._histories.get(upload.checksum):
            revision = transcribe(upload, history.now, None, self._report)
        else:
            self._report(Progress("Reading the file"))
            blank = Choices(CorrectionsFile.of(upload.data, upload.name), options)
            saved, warnings = self._store.load(upload.checksum, blank)
            revision, more = self._restored(upload, saved)
            history, warnings = History((revision.choices,)), warnings + more
        self._take, self._trims, self._offer = take, {-1: [], 1: []}, Offer()
        return self._show(revision, history, upload.checksum not in self._unsaved, warnings)

    def _restored(self, upload: Upload, saved: Choices) -> tuple[Revision, list[str]]:
        """Saved choices that fail, as they might in another release, must not bar the file."""
        warnings: list[str] = []
        for choices, what in ((saved, "settings"), (Choices(saved.corrections), "corrections")):
            try:
                if choices.keywords or (what == "corrections" and choices.corrections.actions):
                    return transcribe(upload, choices, None, self._report), warnings
            except Exception as error:
                self._store.disown(upload.checksum)
                warnings.append(f"the saved {what} cannot be used: {process.explain(error)}")
        blank = Choices(CorrectionsFile.of(upload.data, upload.name))
        return transcribe(upload, blank, None, self._report), warnings

    def set_options(self, piece: str, changes: Mapping[str, Any]) -> State:
        return self._change(piece, lambda now: correcting.with_options(now, changes))

    def set_track(self, piece: str, track: str, setting: str, value: str) -> State:
        return self._change(
            piece, lambda now: now.choices.with_track_setting(track, setting, value)
        )

    def correct(self, piece: str, notes: Sequence[int], kind: str, value: str) -> State:
        return self._change(
            piece, lambda now: correcting.with_said(now, notes, kind, value), Offer.after
        )

    def accept(self, piece: str, notes: Sequence[int]) -> State:
        """Take up the offer, for these of its notes."""

        def accepted(now: Revision) -> Choices:
            taken = now.passes.spread(self._offer.open(now, set(notes)))
            return replace(now.choices, corrections=now.choices.corrections.adding(*taken))

        return self._change(piece, accepted, lambda *_: self._offer)

    def set_words(self, piece: str, notes: Sequence[int], verse: int, text: str) -> State:
        return self._change(piece, lambda now: texts.with_words(now, notes, verse, text))

    def set_texts(self, piece: str, note: int, kind: str, typed: Mapping[int, str]) -> State:
        return self._change(piece, lambda now: texts.with_texts(now, note, kind, typed))

    def take_back(self, piece: str, id: str) -> State:
        def taken(now: Revision) -> Choices:
            file = now.choices.corrections
            gone = [one for action in file.actions if action_id(action) == id for one in action]
            if not gone:
                raise OptionError("that correction has already been taken back")
            return replace(now.choices, corrections=file.without(*gone))

        return self._change(piece, taken)

    def withdraw(self, piece: str, notes: Sequence[int], kind: str) -> State:
        gone = [Correction(note, kind) for note in notes]
        return self._change(
            piece,
            lambda now: replace(now.choices, corrections=now.choices.corrections.without(*gone)),
        )

    def merge(self, piece: str, file: Upload) -> State:
        """Add a file's corrections and settings to those that there are."""

        def merged(now: Revision) -> Choices:
            with _naming(file):
                given = CorrectionsFile.parse(file.data)
                given.check_source(now.upload.data)
            return Choices.of(now.choices.file.merged(given))

        return self._change(piece, merged)

    def reset(self, piece: str) -> State:
        def blank(now: Revision) -> Choices:
            options = self._take.options if self._take else {}
            return Choices(CorrectionsFile(now.choices.corrections.origin), options)

        return self._change(piece, blank)

    def travel(self, piece: str, steps: int) -> State:
        """Undo, with `steps` -1, or redo, with 1."""
        with self._lock:
            now, history = self._showing(piece), self._histories[piece]
            if self._take and self._trims[steps] and not history.can_move(steps):
                return self._trim_again(self._take, steps)
            return self._go_to(now, history.moved(steps), lambda *_: self._offer)

    def _trim_again(self, old: Take, step: int) -> State:
        """Each trim is a file with a history of its own."""
        *others, take = self._trims[step]
        history = self._histories[(upload := _upload_of(take)).checksum]
        revision = transcribe(upload, history.now, None, self._report)
        self.library.trim(take)
        self._trims = {step: others, -step: [*self._trims[-step], old]}
        self._take, self._offer = take, Offer()
        return self._show(revision, history, *self._store.save(upload.checksum, history.now))

    def _change(
        self,
        piece: str,
        change: Callable[[Revision], Choices],
        offer: Offering = lambda *_: Offer(),
    ) -> State:
        with self._lock:
            now = self._showing(piece)
            history = self._histories[piece].then(change(now))
            if history is not self._histories[piece]:
                self._trims[1] = []
            return self._go_to(now, history, offer)

    def _showing(self, piece: str) -> Revision:
        now = self._latest[1]
        if not now or now.upload.checksum != piece:
            raise Outdated("another file has been opened since, so nothing was changed")
        return now

    def _go_to(self, now: Revision, history: History, offer: Offering) -> State:
        if history is self._histories[now.upload.checksum]:
            return self._state
        revision = transcribe(now.upload, history.now, now, self._report)
        new = [
            a
            for a in history.now.corrections.actions[-1:]
            if a not in now.choices.corrections.actions
        ]
        self._offer = offer(new[0] if new else (), revision)
        return self._show(
            revision, history, *self._store.save(now.upload.checksum, history.now), now
        )

    def _show(
        self,
        revision: Revision,
        history: History,
        saved: bool,
        warnings: Sequence[str],
        earlier: Revision | None = None,
    ) -> State:
        number, piece, take = self.number + 1, revision.upload.checksum, self._take
        self._state = {
            "revision": number,
            "saved": saved,
            "take": take and {"id": take.id, "trimmed": take.trim != slice(None)},
            "undo": history.can_move(-1) or bool(self._trims[-1]),
            "redo": history.can_move(1) or bool(self._trims[1]),
            **describe(revision, history, warnings, earlier, self._offer),
        }
        self._histories[piece] = history
        (self._unsaved.discard if saved else self._unsaved.add)(piece)
        self._latest = number, revision
        self.pages.expect(revision.sheet)
        return self._state

    def _report(self, progress: Progress) -> None:
        self.progress = progress


def _upload_of(take: Take) -> Upload:
    return Upload(f"{take.name}.mid", take.to_midi())


@contextlib.contextmanager
def _naming(file: Upload) -> Iterator[None]:
    """Start any error with the file's name, as the command line does."""
    try:
        yield
    except Exception as error:
        raise Midi2ScoreError(f"{file.name}: {process.explain(error)}") from error
