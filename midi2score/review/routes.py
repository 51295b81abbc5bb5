"""The requests that the page makes. Every refusal is JSON with one line in `error`."""

import contextlib
import re
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import mido
from flask import Blueprint, Flask, Response, abort, jsonify, request
from werkzeug.exceptions import Forbidden, HTTPException

from midi2score.errors import Midi2ScoreError
from midi2score.options.parsing import parse_options
from midi2score.review import downloads, guard
from midi2score.review.choices import label_of
from midi2score.review.drawing import Outdated, fonts
from midi2score.review.session import Session
from midi2score.review.takes import LONGEST_TAKE, Click, Event
from midi2score.review.upload import Upload
from midi2score.review.view.sound import sound_of
from midi2score.system import process

_ID = re.compile("[0-9]{1,19}")
_TICKS = re.compile("-?[0-9]{1,9}")
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


def make_app(session: Session, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]  # a runner-up has its chief option first
    for routes in (_files(), _changes(session), _library(session), _results(session)):
        app.register_blueprint(routes, url_prefix=f"/{token}")

    @app.before_request
    def check() -> None:
        if not guard.is_allowed(request, port, token):
            abort(403, "open the whole address that midi2score review printed")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(guard.HEADERS)
        return response

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> tuple[Response, int]:
        if isinstance(error, Forbidden) and "text/html" in request.headers.get("Accept", ""):
            return Response(guard.OLD_ADDRESS, mimetype="text/html"), 403
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 400
        if isinstance(error, Midi2ScoreError):
            return jsonify(error=str(error)), 409 if isinstance(error, Outdated) else 422
        return jsonify(error=process.explain(error)), 500

    return app


def _files() -> Blueprint:
    """The page's own files. They are read here, so that no request's words become a path."""
    routes = Blueprint("files", __name__)
    folder = files("midi2score.review") / "static"
    known = {
        file.name: (file.read_bytes(), _TYPES[suffix])
        for file in folder.iterdir()
        if (suffix := file.name.rpartition(".")[2]) in _TYPES
    }
    known["fonts.css"] = fonts.style_sheet().encode(), _TYPES["css"]

    @routes.get("/")
    @routes.get("/<name>")
    def static(name: str = "index.html") -> Response:
        data, kind = known.get(name) or abort(404)
        return Response(data, mimetype=kind)

    @routes.get("/fonts/<int:number>")
    def font(number: int) -> Response:
        return Response(fonts.font_file(number) or abort(404), mimetype="font/sfnt")

    return routes


def _changes(session: Session) -> Blueprint:
    """Each answers with the whole new state. `piece` is the file that the page is showing."""
    routes = Blueprint("changes", __name__)

    @routes.post("/open")
    def open_file() -> Any:
        return session.open(Upload(request.args["name"], request.get_data()))

    @routes.post("/pieces/<piece>/corrections-file")
    def merge(piece: str) -> Any:
        return session.merge(piece, Upload(request.args["name"], request.get_data()))

    @routes.post("/pieces/<piece>/options")
    def set_options(piece: str) -> Any:
        return session.set_options(piece, _given("options", dict))

    @routes.post("/pieces/<piece>/tracks")
    def set_track(piece: str) -> Any:
        track, setting = _given("track", str), _given("setting", str)
        return session.set_track(piece, track, setting, _given("value", str))

    @routes.post("/pieces/<piece>/correct")
    def correct(piece: str) -> Any:
        return session.correct(piece, _notes(), _given("kind", str), _given("value", str))

    @routes.post("/pieces/<piece>/accept")
    def accept(piece: str) -> Any:
        return session.accept(piece, _notes())

    @routes.post("/pieces/<piece>/words")
    def set_words(piece: str) -> Any:
        return session.set_words(piece, _notes(), _given("verse", int), _given("text", str))

    @routes.post("/pieces/<piece>/<any(chord, section):kind>s")
    def set_texts(piece: str, kind: str) -> Any:
        """`texts` are by the ticks from the note."""
        texts = _given("texts", dict)
        if not all(_TICKS.fullmatch(at) and isinstance(text, str) for at, text in texts.items()):
            abort(400, "the request lacks its texts")
        return session.set_texts(piece, _notes()[0], kind, {int(at): texts[at] for at in texts})

    @routes.post("/pieces/<piece>/take-back")
    def take_back(piece: str) -> Any:
        return session.take_back(piece, _given("id", str))

    @routes.post("/pieces/<piece>/trim/<any(start, end, whole):end>")
    def trim(piece: str, end: str) -> Any:
        return session.trim(piece, end, [] if end == "whole" else _notes())

    @routes.post("/pieces/<piece>/withdraw")
    def withdraw(piece: str) -> Any:
        return session.withdraw(piece, _notes(), _given("kind", str))

    @routes.post("/pieces/<piece>/reset")
    def reset(piece: str) -> Any:
        return session.reset(piece)

    @routes.post("/pieces/<piece>/<any(undo, redo):step>")
    def travel(piece: str, step: str) -> Any:
        return session.travel(piece, -1 if step == "undo" else 1)

    return routes


def _library(session: Session) -> Blueprint:
    """The recent files and the takes. Recording never waits for a transcription."""
    routes, library = Blueprint("library", __name__), session.library
    take = f"/takes/<int(max={2**31}):id>"

    @routes.get("/library")
    def contents() -> Any:
        return library.contents()

    @routes.post("/library/<checksum>")
    def reopen(checksum: str) -> Any:
        return session.open(library.piece(checksum))

    @routes.post("/takes")
    def start() -> Any:
        """Without a `tempo`, there is no click."""
        if not (tempo := _given("tempo", str)):
            return {"id": library.start_take(None)}
        given = parse_options({"tempo": tempo, "time_signature": _given("metre", str)}, label_of)
        if not (given.tempo and (metre := given.time_signature)):
            abort(400, "the request lacks its click")
        id = library.start_take(Click(given.tempo, metre))
        return {"id": id, "beat": 60 / given.tempo, "beats": metre.length // metre.beat}

    @routes.post(f"{take}/events")
    def add_events(id: int) -> Any:
        if not 0 <= (first := _given("first", int)) < 2**31:
            abort(400, "the request lacks its first")
        library.add_events(id, first, list(map(_event, _given("events", list))))
        return {}

    @routes.post(f"{take}/open")
    def open_take(id: int) -> Any:
        return session.open_take(id)

    @routes.get(f"{take}/midi")
    def midi(id: int) -> Response:
        found = library.take(id)
        return _attachment(f"{found.name}.mid", found.to_midi())

    return routes


def _event(given: Any) -> Event:
    """From the seconds and the bytes of a channel message, in one list."""
    with contextlib.suppress(TypeError, ValueError, LookupError):
        seconds, message = float(given[0]), bytes(given[1:])
        if abs(seconds) < LONGEST_TAKE and hasattr(mido.Message.from_bytes(message), "channel"):
            return seconds, message
    abort(400, "the request holds what is no MIDI event")


def _attachment(name: str, data: bytes) -> Response:
    headers = {"Content-Disposition": "attachment", "File-Name": quote(name)}
    return Response(data, headers=headers, mimetype="application/octet-stream")


def _results(session: Session) -> Blueprint:
    """`revision` counts the changes. One that is no longer the latest is refused."""
    routes = Blueprint("results", __name__)

    @routes.get("/state")
    def state() -> Any:
        return session.state()

    @routes.get("/progress")
    def progress() -> Any:
        return {"revision": session.number, **session.progress._asdict()}

    @routes.get("/revisions/<int:revision>/pages/<int:number>")
    def page(revision: int, number: int) -> Any:
        return session.pages.page(session.at(revision).sheet, number)

    @routes.get("/revisions/<int:revision>/notes/<int:note>")
    def find(revision: int, note: int) -> Any:
        return session.pages.find(session.at(revision).sheet, note)

    @routes.get("/revisions/<int:revision>/bars/<int:first>-<int:last>/pages/<int:most>")
    def excerpt(revision: int, first: int, last: int, most: int) -> Any:
        bars, lines = range(first, last + 1), request.args.getlist("line", int)
        return session.pages.excerpt(session.at(revision).sheet, bars, lines, most)

    @routes.get("/revisions/<int:revision>/sound")
    def sound(revision: int) -> Any:
        return sound_of(session.at(revision).draft)

    @routes.get("/revisions/<int:revision>/download/<format>")
    def download(revision: int, format: str) -> Response:
        return _attachment(*downloads.make(session.at(revision), format, "parts" in request.args))

    return routes


def _given(name: str, kind: type) -> Any:
    """A field of the request's JSON."""
    fields = request.get_json()
    if not (isinstance(fields, dict) and isinstance(fields.get(name), kind)):
        abort(400, f"the request lacks its {name}")
    return fields[name]


def _notes() -> list[int]:
    """Ids travel as text, since they are too large for JavaScript's numbers."""
    notes = _given("notes", list)
    if not notes or not all(isinstance(note, str) and _ID.fullmatch(note) for note in notes):
        abort(400, "the request names no notes")
    return [int(note) for note in notes]
