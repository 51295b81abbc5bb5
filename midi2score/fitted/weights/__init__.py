"""The fitted weights: a file for each model, with a record of where it came from.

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
    folder, name = os.environ.get(FOLDER_VARIABLE), model if "." in model else f"{model}.npz"
    if folder and (trial := Path(folder, name)).exists():
        return trial
    return SHIPPED / name


@cache
def load_weights(model: str | Path) -> Weights:
    """A model's arrays, by name."""
    with np.load(weights_path(model)) as arrays:
        return {name: arrays[name].astype(np.float32) for name in arrays if name != PROVENANCE}


@cache
def onnx_session(path: Path) -> Any:
    # The runtime's official builds report to Microsoft unless this is set before they load.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = 1
    # Optimising the graph takes longer than it saves on all but very long pieces.
    settings.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    return onnxruntime.InferenceSession(path, settings, ["CPUExecutionProvider"])


def provenance(model: str | Path) -> dict[str, Any]:
    """The data, seed, command and credits of a model's fit.

    >>> "OpenScore" in provenance("keys")["credits"][0]
    True
    """
    if (path := weights_path(model)).suffix == ".onnx":
        text = onnx_session(path).get_modelmeta().custom_metadata_map[PROVENANCE]
    else:
        with np.load(path) as arrays:
            text = arrays[PROVENANCE].item()
    record: dict[str, Any] = json.loads(text)
    return record
