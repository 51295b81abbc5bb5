"""Write and read weight files, each with the record of its fit."""

import json
import os
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from midi2score.fitted.weights import PROVENANCE, load_weights


def arrays_of(model: nn.Module) -> dict[str, np.ndarray]:
    """A network's weights at half precision, each linear layer as (inputs, outputs)."""
    return {
        name: _turned(name, tensor).contiguous().half().numpy()
        for name, tensor in model.state_dict().items()
    }


def read_into(model: nn.Module, path: Path) -> None:
    """Give a network the weights of a file. A layer that the file lacks is left as it is."""
    arrays = load_weights.__wrapped__(path)
    tensors = {name: _turned(name, torch.from_numpy(array)) for name, array in arrays.items()}
    model.load_state_dict({**model.state_dict(), **tensors})


def _turned(name: str, tensor: torch.Tensor) -> torch.Tensor:
    return tensor.T if name.endswith(".weight") and tensor.ndim == 2 else tensor


def commit() -> str:
    """Of the code that is running, marked if that has been changed; empty outside a checkout."""
    described = ["git", "describe", "--always", "--dirty", "--exclude=*"]
    here = Path(__file__).parent
    return subprocess.run(described, cwd=here, capture_output=True, text=True).stdout.strip()


def write(path: Path, arrays: Mapping[str, np.ndarray], record: Mapping[str, Any]) -> None:
    """Replace a weight file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    with partial.open("wb") as file:
        np.savez(file, **arrays, **{PROVENANCE: json.dumps(record)})
    partial.replace(path)
    load_weights.cache_clear()
