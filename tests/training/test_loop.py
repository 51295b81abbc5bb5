import itertools
import subprocess
import sys

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from midi2score.fitted import weights as runtime  # noqa: E402
from training import loop  # noqa: E402
from training.network import Stack  # noqa: E402

RECORD = {"data": ["train"], "seed": 0, "command": "python -m training.toy", "credits": ["Toy"]}


@pytest.fixture(autouse=True)
def shipped(tmp_path, monkeypatch):
    monkeypatch.setattr(runtime, "SHIPPED", tmp_path / "shipped")
    return runtime.SHIPPED


def fit(build, stop_at=None, steps=40, **options):
    """Learn to copy each step's predecessor, with noise from both numpy and PyTorch."""
    torch.manual_seed(0)
    run = loop.Run(build=build, record=RECORD, **options)
    model = torch.nn.Sequential(Stack(1, 8, (1,)), torch.nn.Linear(8, 1))
    calls = itertools.count(1)

    def error():
        inputs = torch.from_numpy(run.random.standard_normal((4, 16, 1), np.float32))
        outputs = model(inputs + 0.01 * torch.randn_like(inputs))
        return {"error": (outputs[:, 1:] - inputs[:, :-1]).square().mean()}

    def losses():
        if next(calls) == stop_at:
            raise KeyboardInterrupt
        return error()

    loop.fit(run, "toy", model, losses, error, steps=steps, rate=0.1)
    return runtime.load_weights(build / "toy.npz"), next(calls) - 1


def test_resumed_fit_ends_where_an_unbroken_one_does(tmp_path):
    whole, _ = fit(tmp_path / "whole")
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path / "broken", stop_at=23)
    resumed, batches = fit(tmp_path / "broken", resume=True)
    assert batches == 20
    assert all(np.array_equal(whole[name], resumed[name]) for name in whole)


def test_fit_learns_and_records_itself(tmp_path):
    fit(tmp_path, steps=100)
    record = runtime.provenance(tmp_path / "toy.npz")
    assert record.pop("held_out")["error"] < 0.1
    assert record == {**RECORD, "steps": 100}


def test_shipped_weights_are_replaced_only_by_a_finished_fit_and_on_request(tmp_path, shipped):
    fit(tmp_path / "unasked", steps=2)
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path / "broken", stop_at=9, install=True)
    assert not shipped.exists()
    fit(tmp_path / "asked", steps=2, install=True)
    assert [path.name for path in shipped.iterdir()] == ["toy.npz"]


def test_refining_starts_from_the_shipped_weights_and_says_so(tmp_path):
    fit(tmp_path / "first", steps=100, install=True)
    fit(tmp_path / "second", steps=1, refine=True)
    record = runtime.provenance(tmp_path / "second" / "toy.npz")
    assert record["held_out"]["error"] < 0.1
    assert record["refines"]["steps"] == 100


def test_averaging_ends_half_way_from_the_shipped_weights(tmp_path):
    fit(tmp_path / "first", steps=10, install=True)
    fit(tmp_path / "second", steps=30, refine=True)
    fit(tmp_path / "mean", steps=30, refine=True, average=True)
    first, second, mean = (
        runtime.load_weights(tmp_path / name / "toy.npz") for name in ("first", "second", "mean")
    )
    assert not np.allclose(first["1.weight"], second["1.weight"], atol=0.05)
    assert all(np.allclose(mean[n], (first[n] + second[n]) / 2, atol=0.01) for n in mean)


@pytest.mark.parametrize("native", [False, True])
def test_bfloat16_is_used_only_where_the_processor_has_it(tmp_path, monkeypatch, native):
    monkeypatch.setattr(torch.cpu, "get_capabilities", lambda: {"avx512_bf16": native})
    model, kinds = torch.nn.Linear(2, 1), set()

    def losses():
        outputs = model(torch.ones(1, 2))
        kinds.add(outputs.dtype)
        return {"sum": outputs.sum()}

    loop.fit(loop.Run(build=tmp_path, record=RECORD), "toy", model, losses, dict, steps=1)
    assert kinds == {torch.bfloat16 if native else torch.float32}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_command_caps_its_memory_and_records_no_paths(tmp_path):
    script = (
        "import numpy; from pathlib import Path; from training import loop\n"
        "run = loop.start(loop.parser('Toy').parse_args(), [Path('data/train')])\n"
        "print(run.record['command'], run.record['data']); numpy.empty(3 << 30, bool)"
    )
    command = [sys.executable, "-c", script, "--memory=2", "--build", str(tmp_path / "out")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == "python -c --memory 2 --build out ['train']\n"
    assert "MemoryError" in done.stderr
