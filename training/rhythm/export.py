"""Write the rhythm network as an ONNX model with 8-bit weights, and read it back."""

import json
import tempfile
from pathlib import Path

import onnx
import torch
from onnxruntime.quantization import QuantType, quantize_dynamic

from midi2score.fitted.weights import PROVENANCE
from midi2score.network.features import COLUMNS
from midi2score.network.labels import HEADS
from training.rhythm.model import Tagger

FOLDED = "folded"  # the weights that the exporter folds into constants, kept for further training


def load(path: Path) -> tuple[Tagger, dict]:
    """The network and its record, from a checkpoint or from an exported file."""
    if path.suffix == ".onnx":
        weights, record = _dequantized(onnx.load(path))
    else:
        saved = torch.load(path, map_location="cpu")
        weights, record = saved["average"], saved["record"]
    layers = sum(name.endswith(".taps") for name in weights)
    model = Tagger(weights["heads.weight"].shape[1], layers)
    model.load_state_dict(weights)
    return model.eval(), record


def _dequantized(graph: onnx.ModelProto) -> tuple[dict[str, torch.Tensor], dict]:
    """The graph has the matrices without their names, but in the order of the layers."""
    arrays = {array.name: onnx.numpy_helper.to_array(array) for array in graph.graph.initializer}
    properties = {entry.key: entry.value for entry in graph.metadata_props}
    names = [node.input[1] for node in graph.graph.node if node.op_type == "MatMulInteger"]
    matrices = [(arrays[name] * arrays[name.replace("_quantized", "_scale")]).T for name in names]
    weights = {
        name: torch.tensor(values) for name, values in json.loads(properties[FOLDED]).items()
    }
    layers = sum(name.endswith(".taps") for name in weights)
    for name, blank in Tagger(len(arrays["stem.mix.bias"]), layers).state_dict().items():
        if name in arrays:
            weights[name] = torch.tensor(arrays[name])
        elif blank.ndim == 2 and name not in weights:
            row = [matrix.shape for matrix in matrices].index(blank.shape)
            weights[name] = torch.tensor(matrices.pop(row))
        else:
            weights.setdefault(name, blank)  # the table of stress, which training counts afresh
    return weights, json.loads(properties[PROVENANCE])


def export(checkpoint: Path, path: Path) -> None:
    model, record = load(checkpoint)
    program = torch.onnx.export(
        model,
        (torch.zeros(1, 32, len(COLUMNS)),),
        input_names=["notes"],
        output_names=list(HEADS),
        dynamic_shapes=({1: torch.export.Dim("length")},),
        opset_version=23,
        verbose=False,
    )
    graph = program.model_proto
    # The exporter's notes name the files of the machine that ran it.
    del graph.graph.value_info[:], graph.graph.metadata_props[:]
    for node in graph.graph.node:
        del node.metadata_props[:]
    folded = {
        name: values.double().round(decimals=4).tolist()
        for name, values in model.state_dict().items()
        if name.endswith(("taps", "sharpness"))
    }
    onnx.helper.set_model_props(graph, {PROVENANCE: json.dumps(record), FOLDED: json.dumps(folded)})
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder, path.name)
        # Seven bits, since processors without VNNI overflow when they add up products of eight.
        quantize_dynamic(
            graph,
            partial,
            ["MatMul"],
            per_channel=True,
            reduce_range=True,
            weight_type=QuantType.QInt8,
        )
        partial.replace(path)
