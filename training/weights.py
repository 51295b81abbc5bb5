"""Write and read weight files, each with the record of its fit."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from midi2score.fitted.weights import PROVENANCE, load_weights

# By the name of the data's folder. Any other folder needs a CREDITS.txt.
CREDITS = {
    "train": "OpenScore Lieder and String Quartets, transcribed by OpenScore's volunteers (CC0)",
    "train-piano": (
        "First Editions of Fryderyk Chopin's Music, copyright 2017-2021, and Polish Music Heritage "
        "in Open Access, copyright 2019-2022, The Fryderyk Chopin Institute (https://nifc.pl); "
        "https://chopinscores.org and https://polishscores.org (CC BY 4.0)"
    ),
    "train-keyboard": (
        "The Mutopia Project (public domain, CC BY 2.5 and CC BY 3.0); the CC BY scores were "
        "typeset by Robert Clausecker, Silas Brown, Grigor Iliev, Ying-Chun Liu, Ryan Prince, "
        "Nicolas Sceaux and Erik Sjölund"
    ),
    "train-hands": "The HANNDs performances, https://github.com/cemfi/hannds (MIT)",
    "train-pop": (
        "POP909, by Music X Lab, with the corrections of POP909-CL, by Yao, Chen, Dubnov and "
        "Berg-Kirkpatrick (MIT)"
    ),
    "train-drums": "Groove MIDI Dataset, by Gillick and others (CC BY 4.0)",
}


def credit(folder: Path) -> str:
    """Who made the data in a folder, and under what licence."""
    if folder.name in CREDITS:
        return CREDITS[folder.name]
    if not (folder / "CREDITS.txt").is_file():
        raise SystemExit(f"{folder} needs a CREDITS.txt that gives its makers and its licence")
    return " ".join((folder / "CREDITS.txt").read_text(encoding="utf-8").split())


def arrays_of(model: nn.Module) -> dict[str, np.ndarray]:
    """A network's weights at half precision, each linear layer as (inputs, outputs)."""
    return {
        name: _turned(name, tensor).contiguous().half().numpy()
        for name, tensor in model.state_dict().items()
    }


def read_into(model: nn.Module, path: Path) -> None:
    """Give a network the weights of a file."""
    arrays = load_weights.__wrapped__(path)
    model.load_state_dict({n: _turned(n, torch.from_numpy(a)) for n, a in arrays.items()})


def _turned(name: str, tensor: torch.Tensor) -> torch.Tensor:
    return tensor.T if name.endswith(".weight") and tensor.ndim == 2 else tensor


def write(path: Path, arrays: Mapping[str, np.ndarray], record: Mapping[str, Any]) -> None:
    """Replace a weight file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    with partial.open("wb") as file:
        np.savez(file, **arrays, **{PROVENANCE: json.dumps(record)})
    partial.replace(path)
    load_weights.cache_clear()
