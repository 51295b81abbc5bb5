"""The page for seeing, hearing and correcting a score, and the local server behind it.

    static/  <-  server, guard, routes  <-  session  <-  view/, drawing/, downloads
                                               |
                                      choices, correcting, texts, offers, takes; store, library

The `Session` holds all that matters, so the browser keeps nothing and a reload loses nothing.
"""

from importlib.util import find_spec

from midi2score.errors import Midi2ScoreError, OutputError
from midi2score.writers import pages

_EXTRA = ("flask", "waitress")


def require() -> None:
    """Raise an error that says what to install, if anything is missing."""
    try:
        pages.require()
        complete = all(map(find_spec, _EXTRA))
    except OutputError:
        complete = False
    if not complete:
        raise Midi2ScoreError(
            'the page needs the review extra: in a clone, run pip install ".[review]"'
        )
