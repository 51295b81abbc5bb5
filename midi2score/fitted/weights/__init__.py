"""The fitted weights: a .npz file for each model, with a record of where it came from.

A folder named by the environment variable `MIDI2SCORE_WEIGHTS` is searched before this one, so
that a new fit can be measured before it replaces the shipped one.
"""

import json
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]
Weights = Mapping[str, Matrix]

SHIPPED = Path(__file__).parent
FOLDER_VARIABLE = "MIDI2SCORE_WEIGHTS"
PROVENANCE = "provenance"  # the one entry of a file that is JSON text, and not numbers


def weights_path(model: str | Path) -> Path:
    """The file in use for a model's name. A path stands for itself."""
    if isinstance(model, Path):
        return model
    folder = os.environ.get(FOLDER_VARIABLE)
    if folder and (trial := Path(folder, f"{model}.npz")).exists():
        return trial
    return SHIPPED / f"{model}.npz"


@cache
def load_weights(model: str | Path) -> Weights:
    """A model's arrays, by name."""
    with np.load(weights_path(model)) as arrays:
        return {name: arrays[name].astype(np.float32) for name in arrays if name != PROVENANCE}


def provenance(model: str | Path) -> dict[str, Any]:
    """The data, seed, command and credits of a model's fit.

    >>> "OpenScore" in provenance("keys")["credits"][0]
    True
    """
    with np.load(weights_path(model)) as arrays:
        record: dict[str, Any] = json.loads(arrays[PROVENANCE].item())
    return record
