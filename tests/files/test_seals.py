import io
import zipfile
import zlib

import pytest
from lxml import etree

import midi2score
from midi2score.files.formats import ENGRAVED, FORMATS
from midi2score.files.seals import Seal, read_seal, seal_of, sealed


def png_chunks(data):
    place = 8
    while place < len(data):
        size = int.from_bytes(data[place : place + 4])
        chunk, place = data[place + 4 : place + 8 + size], place + 12 + size
        assert zlib.crc32(chunk).to_bytes(4) == data[place - 4 : place]
        yield chunk[:4]


@pytest.mark.parametrize("format", FORMATS)
def test_a_sealed_file_is_well_formed_and_any_change_breaks_its_seal(format):
    if format in ENGRAVED:
        pytest.importorskip("verovio")
    (path,) = midi2score.convert("in.mid", format=format).files
    data = path.read_bytes()
    assert read_seal(path) == Seal("score", "mid", intact=True)
    for place in (0, len(data) // 2, len(data) - 1):
        seal = seal_of(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :])
        assert seal is None or not seal.intact
    assert not seal_of(data + b"\n").intact
    if format == "mxl":
        with zipfile.ZipFile(path) as archive:
            assert archive.testzip() is None and archive.comment.startswith(b"midi2score-seal")
    elif format == "png":
        assert list(png_chunks(data))[-2:] == [b"tEXt", b"IEND"]
    elif format == "pdf":
        assert len(pytest.importorskip("pypdf").PdfReader(io.BytesIO(data), strict=True).pages) == 1
    elif format == "ly":
        assert data.splitlines()[-1].startswith(b"% midi2score-seal")
    else:
        assert etree.QName(etree.fromstring(data)).localname in ("svg", "score-partwise")


def test_a_title_that_quotes_a_seal_does_not_hide_the_real_one(folder):
    quoted = sealed(b"", "ly", "page9").decode().strip()
    for format in ("ly", "musicxml"):
        (path,) = midi2score.convert("in.mid", format=format, title=quoted).files
        assert read_seal(path) == Seal("score", "mid", intact=True)
