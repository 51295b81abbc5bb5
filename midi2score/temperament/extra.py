"""Imports the packages of the `audio` extra on first use."""

import importlib
from types import ModuleType

from midi2score.errors import Midi2ScoreError


def require(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise Midi2ScoreError(
            f'temperament needs {name}: in a clone of midi2score, run pip install ".[audio]"'
        ) from error
    except OSError as error:  # soundfile built from source brings no libsndfile
        raise Midi2ScoreError(f"{name} cannot be loaded: {error}") from error
