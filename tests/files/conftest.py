import pytest

from tests.batch.conftest import quick_workers
from tests.cli.conftest import folder

__all__ = ["folder", "quick_workers"]


@pytest.fixture
def pages(monkeypatch):
    """Stand in for the engraver. Call it with the number of pages that a score is to have."""
    contents = []
    monkeypatch.setattr("midi2score.api.require", lambda format: None)
    monkeypatch.setattr(
        "midi2score.writers.render_all", lambda scores, *_: [list(contents) for _ in scores]
    )

    def have(count):
        contents[:] = [b"<svg>page %d of %d</svg>" % (n + 1, count) for n in range(count)]

    return have
