"""The page's requests, made in this process."""

from typing import NamedTuple

from midi2score.review.routes import make_app
from midi2score.review.session import Session
from midi2score.review.store import Store
from tests.music import line, midi

RIGHT = "D5:1 G4:1/2 A4 B4 C5 | D5:1 G4 G4 | E5 C5:1/2 D5 E5 F#5 | G5:1 G4 G4"
LEFT = "G3:2 A3:1 | B3:3 | C4 | B3"


def minuet(title="Minuet", times=1):
    """Files with other titles have histories of their own."""
    notes = line(f"{RIGHT} | " * times) + line(f"{LEFT} | " * times)
    return midi(notes, metre="3/4", tempo=120, key="G", title=title)


def band(title="Band"):
    tracks = "E5:1 G5 C6:2 | B5:1 D6 C6:2", "E3:1 G3 C4:2 | G3:1 B3 C4:2", "C2:2 G2 | G2 C2"
    return midi(
        *tracks, key="C", programs=[73, 25, 33], names=["Flute", "Guitar", "Bass"], title=title
    )


class Note(NamedTuple):
    id: str
    staff: int
    bar: int
    onset: int
    pitch: int
    name: str
    value: str


class Client:
    ORIGIN = "http://127.0.0.1:1234"  # nothing listens: Flask's test client calls the app

    def __init__(self, store, first=None):
        self.session = Session(Store(store), first)
        self._client = make_app(self.session, 1234, "token").test_client()

    def ask(self, method, path, **more):
        headers = {"Origin": self.ORIGIN}
        return self._client.open(
            f"/token/{path}", method=method, base_url=self.ORIGIN, headers=headers, **more
        )

    @property
    def state(self):
        return self.ask("GET", "state").json

    @property
    def notes(self):
        return sorted(
            map(Note._make, self.state["notes"]), key=lambda note: (note.onset, -note.pitch)
        )

    def note(self, name):
        return next(note for note in self.notes if note.name == name)

    def open(self, data, name="in.mid"):
        return self.ask("POST", "open", data=data, query_string={"name": name}).json

    def change(self, action, **fields):
        return self.ask("POST", f"pieces/{self.state['piece']}/{action}", json=fields).json

    def set(self, **options):
        return self.change("options", options=options)

    def correct(self, name, kind, value=""):
        return self.change("correct", notes=[self.note(name).id], kind=kind, value=value)

    def merge(self, data):
        path = f"pieces/{self.state['piece']}/corrections-file?name=given.txt"
        return self.ask("POST", path, data=data).json

    def fetch(self, path):
        return self.ask("GET", f"revisions/{self.state['revision']}/{path}")

    @property
    def said(self):
        return [entry["words"] for entry in self.state["corrections"]]
