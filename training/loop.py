"""The loop that fits every network, and the options that all training commands share.

    arguments = loop.parser(__doc__).parse_args()
    run = loop.start(arguments, folders)
    loop.fit(run, "chords", model, losses, check, steps=3000)

See docs/training.md.
"""

import argparse
import os
import shlex
import sys
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from midi2score.fitted import weights as runtime
from training import weights
from training.folders import credit
from training.muon import Muon

BUILD = Path("build", "weights")
MEMORY_GIGABYTES = 8.0
CHECKPOINTS = 10  # in one fit
WARMING_STEPS = 50

Losses = Callable[[], Mapping[str, torch.Tensor]]
Check = Callable[[], Mapping[str, float]]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One training command. Draw all that is random from `random` or from PyTorch."""

    build: Path
    record: Mapping[str, Any]  # the data, seed, command and credits
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    steps: int | None = None  # in place of the model's own number
    rate: float | None = None  # likewise
    resume: bool = False
    refine: bool = False
    average: bool = False
    install: bool = False

    def save(self, name: str, arrays: Mapping[str, np.ndarray], **facts: Any) -> None:
        """Write a finished model's weights, adding `facts` to their record."""
        for folder in [self.build] + [runtime.SHIPPED] * self.install:
            weights.write(folder / f"{name}.npz", arrays, {**self.record, **facts})
            print(f"wrote {folder / name}.npz", flush=True)


def parser(description: str) -> argparse.ArgumentParser:
    """The shared options. A command adds its own, among them the folders of its data."""
    made = argparse.ArgumentParser(description=description.splitlines()[0])
    add = made.add_argument
    add("--seed", type=int, default=0)
    add("--steps", type=int, help="batches to fit to, in place of the model's own number")
    add("--rate", type=float, help="the highest learning rate, in place of the model's own")
    add("--build", type=Path, default=BUILD, help="the folder for weights and checkpoints")
    add("--resume", action="store_true", help="go on from the last checkpoint")
    add("--refine", action="store_true", help="start from the shipped weights")
    add("--average", action="store_true", help="with --refine: average the old and new weights")
    add("--install", action="store_true", help="replace the shipped weights at the end")
    add("--memory", type=float, default=MEMORY_GIGABYTES, help="the most gigabytes to use")
    add("--threads", type=int, default=1)
    return made


def start(arguments: argparse.Namespace, folders: Sequence[Path]) -> Run:
    """Set the process up for a fit to the data in `folders`. Call it before making a model.

    From here on, midi2score takes the weights in the build folder before the shipped ones.
    """
    _cap_memory(arguments.memory)
    torch.set_num_threads(arguments.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    os.environ[runtime.FOLDER_VARIABLE] = str(arguments.build)
    runtime.load_weights.cache_clear()
    folders = [folder.resolve() for folder in folders]
    return Run(
        build=arguments.build,
        record={
            "data": [folder.name for folder in folders],
            "seed": arguments.seed,
            "command": _command(),
            "commit": weights.commit(),
            "credits": [credit(folder) for folder in folders],
        },
        random=np.random.default_rng(arguments.seed),
        steps=arguments.steps,
        rate=arguments.rate,
        resume=arguments.resume,
        refine=arguments.refine,
        average=arguments.refine and arguments.average,
        install=arguments.install,
    )


def _cap_memory(gigabytes: float) -> None:
    """Make an allocation fail before the machine runs short. Only Linux enforces this."""
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        limit = int(gigabytes * 2**30)
        unlimited = hard == resource.RLIM_INFINITY
        resource.setrlimit(resource.RLIMIT_DATA, (limit if unlimited else min(limit, hard), hard))


def _command() -> str:
    """The command line, with each path cut to its last name."""
    module = sys.modules["__main__"].__spec__
    program = ["-m", module.name.removesuffix(".__main__")] if module else sys.argv[:1]
    words = [part for word in program + sys.argv[1:] for part in word.split("=", 1)]
    return shlex.join(["python", *(Path(word).name or word for word in words)])


def fit(
    run: Run,
    name: str,
    model: nn.Module,
    losses: Losses,
    check: Check,
    *,
    steps: int,
    rate: float = 4e-3,
    decay: float = 0.03,
) -> None:
    """Lower the sum of `losses()`, which draws a batch, and save the weights as `name`.

    `check()` gives figures on held-out works. It runs at each checkpoint, without gradients, and
    after the weights so far have been written to the build folder, so it may call midi2score.
    The rate warms up, holds, and falls to zero over the second half of the steps.
    """
    steps, rate = run.steps or steps, run.rate or rate
    optimisers = _optimisers(model, rate, decay)
    checkpoint = _Checkpoint(run.build / f"{name}.checkpoint", [model, *optimisers], run.random)
    facts: dict[str, Any] = {"steps": 0}
    if run.resume and checkpoint.path.exists():
        facts = checkpoint.restore()
    elif run.refine:
        weights.read_into(model, runtime.SHIPPED / f"{name}.npz")
        facts["refines"] = runtime.provenance(runtime.SHIPPED / f"{name}.npz")
    totals: Counter[str] = Counter()
    period = max(1, steps // CHECKPOINTS)
    for step in range(facts["steps"] + 1, steps + 1):
        pace = min(step / WARMING_STEPS, 1, 2 * (steps + 1 - step) / steps)
        totals.update(_step(model, optimisers, losses, rate * pace))
        if step % period and step < steps:
            continue
        means = {loss: total / (step - facts["steps"]) for loss, total in totals.items()}
        totals.clear()
        facts["steps"] = step
        checkpoint.save(facts)
        weights.write(run.build / f"{name}.npz", weights.arrays_of(model), {**run.record, **facts})
        facts["held_out"] = _checked(model, check, run.random)
        progress = f"{name}, step {step}, {time.process_time():.0f} s"
        print(f"{progress}: {shown(means)}; held out: {shown(facts['held_out'])}", flush=True)
        checkpoint.save(facts)
    if run.average:
        _average(model, runtime.SHIPPED / f"{name}.npz")
        weights.write(run.build / f"{name}.npz", weights.arrays_of(model), {**run.record, **facts})
        facts["held_out"] = _checked(model, check, run.random)
    run.save(name, weights.arrays_of(model), **facts)


def _average(model: nn.Module, other: Path) -> None:
    """Move each weight half way to that of a file."""
    own = [tensor.detach().clone() for tensor in model.parameters()]
    weights.read_into(model, other)
    for tensor, before in zip(model.parameters(), own, strict=True):
        tensor.detach().lerp_(before, 0.5)


def _optimisers(model: nn.Module, rate: float, decay: float) -> list[torch.optim.Optimizer]:
    """Muon, with weight decay, for the matrices of the body's layers, and Adam for the rest."""
    inner, outer = [], []
    for name, tensor in model.named_parameters():
        (inner if "layers" in name.split(".") and tensor.ndim == 2 else outer).append(tensor)
    adam = [torch.optim.Adam(outer, rate, betas=(0.9, 0.98), fused=True)] if outer else []
    return [*adam, Muon(inner, rate, decay)] if inner else adam


def _step(
    model: nn.Module, optimisers: Sequence[torch.optim.Optimizer], losses: Losses, rate: float
) -> dict[str, float]:
    with autocast():
        parts = losses()
    model.zero_grad()
    sum(parts.values()).backward()
    if not nn.utils.clip_grad_norm_(model.parameters(), 1.0).isfinite():
        raise SystemExit("the gradient is not finite; the last checkpoint is unharmed")
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
    return {name: loss.item() for name, loss in parts.items()}


def precision(device: str = "cpu") -> torch.dtype:
    """bfloat16 where the processor has it. Elsewhere it is emulated, and many times slower."""
    abilities = torch.cpu.get_capabilities()
    native = any(abilities.get(name) for name in ("avx512_bf16", "amx_bf16", "bf16"))
    return torch.bfloat16 if native or device != "cpu" else torch.float32


def autocast(device: str = "cpu") -> torch.autocast:
    return torch.autocast(device, torch.bfloat16, enabled=precision(device) == torch.bfloat16)


def _checked(model: nn.Module, check: Check, random: np.random.Generator) -> dict[str, float]:
    """Run a check so that it has no effect on the fit."""
    state = random.bit_generator.state
    model.eval()
    with torch.no_grad(), torch.random.fork_rng(devices=[]), autocast():
        figures = {name: round(float(figure), 4) for name, figure in check().items()}
    model.train()
    random.bit_generator.state = state
    return figures


def shown(figures: Mapping[str, float]) -> str:
    """Named figures on one line."""
    return ", ".join(f"{name} {figure:.4f}" for name, figure in figures.items())


@dataclass(frozen=True)
class _Checkpoint:
    path: Path
    parts: Sequence[nn.Module | torch.optim.Optimizer]
    random: np.random.Generator

    def save(self, facts: Mapping[str, Any]) -> None:
        state = {
            "parts": [part.state_dict() for part in self.parts],
            "numpy": self.random.bit_generator.state,
            "torch": torch.get_rng_state(),
            "facts": facts,
        }
        self.path.parent.mkdir(parents=True, exist_ok=True)
        partial = self.path.with_suffix(".partial")
        torch.save(state, partial)
        partial.replace(self.path)

    def restore(self) -> dict[str, Any]:
        state = torch.load(self.path, weights_only=True)
        for part, saved in zip(self.parts, state["parts"], strict=True):
            part.load_state_dict(saved)
        self.random.bit_generator.state = state["numpy"]
        torch.set_rng_state(state["torch"])
        return state["facts"]
