import pytest
from lxml import etree

import midi2score
from tests.schema import is_valid


@pytest.fixture
def page(tmp_path):
    """Converts a file, and gives its valid MusicXML."""

    def convert(data, **options):
        midi2score.convert(data, tmp_path / "out.musicxml", **options)
        score = etree.parse(tmp_path / "out.musicxml")
        assert is_valid(score.getroot())
        return score

    return convert
