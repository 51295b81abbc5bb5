"""Which program made a score: its version number, and the weights of its models."""

import functools
import hashlib
import os
from importlib import metadata
from pathlib import Path

# Named here as well as in `fitted.weights`, which would load numpy into the planning process.
_SHIPPED = Path(__file__).parents[1] / "fitted" / "weights"
_FOLDER_VARIABLE = "MIDI2SCORE_WEIGHTS"


def release() -> str:
    """Such as "0.3.0+5e884898da28"."""
    folders = _SHIPPED, Path(os.environ.get(_FOLDER_VARIABLE) or _SHIPPED)
    in_use = {file.name: file for folder in folders for file in folder.glob("*")}
    digest = hashlib.sha256()
    for name, file in sorted(in_use.items()):
        if file.is_file() and file.suffix != ".py":
            digest.update(os.fsencode(name) + file.read_bytes())
    return f"{_version()}+{digest.hexdigest()[:12]}"


@functools.cache
def _version() -> str:
    try:
        return metadata.version("midi2score")
    except metadata.PackageNotFoundError:  # run from a checkout
        return "unknown"
