"""Each kind of layer gives the same numbers in PyTorch and, through a weight file, in numpy."""

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from midi2score.fitted import network as runtime  # noqa: E402
from midi2score.fitted.weights import load_weights  # noqa: E402
from training import network, weights  # noqa: E402

REACHES = (1, 2, 16)


@pytest.fixture
def saved(tmp_path):
    def save(layer):
        """Give the layer random weights, and return them as the runtime reads them."""
        torch.manual_seed(0)
        model = torch.nn.ModuleDict({"layer": layer}).requires_grad_(False)
        for tensor in model.parameters():
            tensor.copy_((0.3 * torch.randn_like(tensor)).half())
        weights.write(tmp_path / "model.npz", weights.arrays_of(model), {})
        return load_weights(tmp_path / "model.npz")

    return save


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape, np.float32)


def assert_agree(found, expected):
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, expected.numpy(), rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(
    ("layer", "in_numpy"),
    [
        (torch.nn.Linear(6, 6), runtime.linear),
        (torch.nn.Linear(6, 4, bias=False), runtime.linear),
        (torch.nn.LayerNorm(6), runtime.normalise),
    ],
)
def test_layers_on_the_last_axis(saved, layer, in_numpy):
    inputs = noise(3, 5, 6)
    assert_agree(in_numpy(saved(layer), "layer", inputs), layer(torch.from_numpy(inputs)))


@pytest.mark.parametrize("steps", [1, 5, 40])
def test_stack(saved, steps):
    layer, inputs = network.Stack(5, 8, REACHES), noise(steps, 5)
    found = runtime.convolve(saved(layer), "layer", inputs)
    assert_agree(found, layer(torch.from_numpy(inputs)[None])[0])


def test_circle_stack_with_excerpts_that_do_not_see_each_other(saved):
    layer, inputs = network.CircleStack(5, 4, REACHES), noise(46, 12, 5)
    arrays, excerpt = saved(layer), np.repeat([0, 1, 2], [40, 1, 5])
    found = [runtime.convolve_circle(arrays, "layer", inputs[excerpt == n]) for n in range(3)]
    assert_agree(np.concatenate(found), layer(torch.from_numpy(inputs), torch.from_numpy(excerpt)))


def test_circle_stack_has_the_right_gradient(monkeypatch):
    for table in ("HARTLEY", "COSINES", "SINES"):
        monkeypatch.setattr(network, table, getattr(network, table).astype(float))
    torch.manual_seed(0)
    layer = network.CircleStack(1, 2, (2,)).double()
    inputs = torch.randn(6, 12, 1, dtype=torch.double), torch.tensor([0, 0, 0, 0, 1, 1])
    torch.nn.init.normal_(layer.layers[0].bias)  # off the corner of the rectifier
    names, tensors = zip(*layer.named_parameters(), strict=True)

    def run(*tensors):
        return torch.func.functional_call(layer, dict(zip(names, tensors, strict=True)), inputs)

    assert torch.autograd.gradcheck(run, tensors, fast_mode=True)


def test_circle_stack_runs_in_bfloat16():
    layer = network.CircleStack(1, 2, (2,))
    with torch.autocast("cpu", torch.bfloat16):
        total = layer(torch.ones(6, 12, 1), torch.zeros(6, dtype=torch.long)).sum()
    total.backward()
    assert all(tensor.grad.isfinite().all() for tensor in layer.parameters())


def test_chances():
    scores = 30 * noise(4, 7)
    tensor = torch.from_numpy(scores)
    assert_agree(runtime.softmax(scores, 0), tensor.softmax(0))
    assert_agree(runtime.log_softmax(scores), tensor.log_softmax(-1))
    assert_agree(runtime.logistic(scores), tensor.sigmoid())
