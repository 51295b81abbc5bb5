"""The files that a user takes away. They are written by the command line's own code."""

import io
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

from midi2score import pipeline
from midi2score.files import formats, scores
from midi2score.review.revision import Revision

_STAND_IN = "score"  # the upload's name never becomes a path


def make(revision: Revision, format: str, parts: bool) -> tuple[str, bytes]:
    """A name and the contents. Several files, such as pages or parts, come in a zip archive."""
    upload = revision.upload
    if format == "corrections":
        return upload.corrections_name, revision.choices.file.to_bytes()
    format, options = formats.check_format(format), replace(revision.draft.options, parts=parts)
    printed = pipeline.print_all(revision.draft.score, options, format)
    with tempfile.TemporaryDirectory(prefix="midi2score-") as folder:
        place = scores.Place(Path(folder, f"{_STAND_IN}.{format}"), format, upload.kind)
        files = {
            upload.stem + path.name.removeprefix(_STAND_IN): path.read_bytes()
            for path in scores.deliver(printed, place)[0]
        }
    if len(files) == 1:
        return files.popitem()
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, data in files.items():
            zipped.writestr(name, data)
    return f"{upload.stem}.zip", archive.getvalue()
