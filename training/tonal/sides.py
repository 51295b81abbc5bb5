"""Fit the costs of the enharmonic sides, given what the two networks find."""

from typing import NamedTuple

import numpy as np
import torch

from midi2score.keys import guessing, line, sides
from midi2score.keys.chain import Chain, Paths
from midi2score.keys.network import weigh_evidence
from midi2score.keys.spans import cut_spans
from midi2score.spelling.learned.network import name_chances, run_network
from training import loop
from training.tonal import checks
from training.tonal.music import Movement

# Chosen by cross-validation on the training scores.
WRONG_SIDE_COST = 5.0  # nats for a span whose names would all be wrong
WRONG_SIGNATURE_COST = 1.0
ROUGHNESS_COST = 5.0  # for the squared bend of a table, which fills in the rare entries
DRIFT_COST = 0.5  # for an entry's squared distance from where it starts
EPOCHS, BATCH_RUNS, RATE = 10, 1200, 0.05
# Only movements with this many notes in keys of this many accidentals have much to teach.
FEWEST_REMOTE_NOTES, REMOTE_FIFTHS = 12, 5
# A cost that every span pays is learnt in smaller steps than one that is paid once.
SCALES = {"key": 0.15, "key_in_signature": 0.3, "name": 0.3, "name_in_signature": 0.3}
SCALES |= {"key_from_home": 0.15, "signature": 0.05, "signature_from_home": 0.05, "misfit": 0.1}
JAGGED = (
    "jump",
    "arrival",
    "step",
    "brief_step",
    "step_of_modes",
)  # need not be as smooth as the others
SINGLE = ("misfit", "toll")  # are no tables


class Example(NamedTuple):
    runs: sides.Runs
    wrong: np.ndarray  # runs x 1 x sides x signatures: the cost of differing from the editor


def starting_tables() -> dict[str, torch.Tensor]:
    """Few accidentals and short steps are cheap."""
    fifths, signature = torch.arange(-sides.REACH, sides.REACH + 1.0).abs(), torch.arange(-7, 8.0)
    steps, remote = torch.arange(-2 * sides.REACH, 2 * sides.REACH + 1.0), signature.abs() - 3
    both = torch.ones(2)  # major and minor
    return {
        **dict.fromkeys(("name", "name_in_signature", "signature_from_home"), 0 * fifths),
        **dict.fromkeys(("key", "key_from_home", "entry"), 0 * fifths.outer(both)),
        "key_in_signature": 0.02 * fifths.outer(both),
        "signature": 0 * signature,
        "misfit": torch.tensor([1.2]),
        "home": (fifths - 5).relu().outer(both),
        "opening": 0.5 * remote.relu().outer(both),
        "opening_from_home": 0.3 * fifths,
        "step": steps.abs().clamp(max=14).outer(torch.tensor([0.4, 0.2])),
        "brief_step": 0 * steps,
        "step_of_modes": 0 * steps.outer(torch.ones(4)),  # from major or minor, to major or minor
        "toll": torch.tensor([0.0, 1.0]),
        "jump": 0.1 * torch.arange(-14, 15.0).abs(),
        "arrival": 0.3 * remote.relu(),
    }


def example(notes: np.ndarray) -> Example:
    pitch, onset, duration = notes["pitch"], notes["onset"], notes["duration"]
    spans = cut_spans(onset)
    evidence = weigh_evidence(pitch, onset, duration, spans)
    outputs = run_network(pitch, onset, duration, spans.chord)
    sounds = np.add.reduceat(outputs.sounds, spans.chord[spans.firsts])
    guess = guessing.free_search(evidence, spans).signatures()
    runs = sides.find_runs(sounds, sides.class_shares(pitch, spans.span), evidence, guess)
    sizes, misses = np.diff(spans.firsts, append=len(notes)), []
    for side in sides.SIDES:
        key = sides.FLAT_SIDE[sounds.argmax(1)] + side
        chosen = name_chances(outputs, pitch, spans.chord, key[spans.span]).argmax(1)
        named = line.candidates(pitch)[np.arange(len(notes)), chosen]
        misses.append(np.add.reduceat(named != notes["fifths"], spans.firsts) / sizes)
    other = notes["signature"][spans.firsts, None] != line.SIGNATURES
    wrong = (
        WRONG_SIDE_COST * np.transpose(misses)[..., None] + WRONG_SIGNATURE_COST * other[:, None]
    )
    return Example(runs, np.add.reduceat(wrong, runs.firsts)[:, None])


def uses(chain: Chain) -> list[np.ndarray]:
    """How often each cost of a chain is paid, in the mean over its paths."""
    paths = Paths(chain)
    before, ahead = paths.forward[:-1], paths.ahead[1:]
    keep, change = np.zeros_like(paths.keep), np.zeros_like(paths.change)
    keep[1:] = (ahead @ before.swapaxes(2, 3)).sum(1)
    change[1:] = (ahead @ (before @ paths.signatures).swapaxes(2, 3)).sum(1)
    arriving = paths.change[1:, None].swapaxes(2, 3) @ ahead
    jumps = np.tensordot(before, arriving, ([0, 1, 2], [0, 1, 2]))
    return [paths.chances, keep * paths.keep, change * paths.change, jumps * paths.signatures]


def fit(examples: list[Example], random: np.random.Generator) -> dict[str, np.ndarray]:
    """Make the paths that agree with the editors likelier than the rest."""
    start = starting_tables()
    fitted = {name: table.clone().requires_grad_() for name, table in start.items()}
    optimiser = torch.optim.Adam(fitted.values(), RATE, betas=(0.9, 0.99))
    count = max(1, sum(len(e.wrong) for e in examples) // BATCH_RUNS)
    batches = [
        b for _ in range(EPOCHS) for b in np.array_split(random.permutation(len(examples)), count)
    ]
    for step, batch in enumerate(batches):
        optimiser.param_groups[0]["lr"] = RATE * min(1, 1.5 * (1 - step / len(batches)))
        optimiser.zero_grad()
        tables = _scaled(fitted)
        total = sum(_penalty(name, fitted[name], start[name]) for name in start) / count
        for runs, wrong in (examples[index] for index in batch):
            chain = sides.costs(tables, runs, torch.as_tensor)
            free = Chain(*(cost.detach().double().numpy() for cost in chain))
            agreeing = free._replace(states=free.states + wrong)
            # The gradient of the log likelihood is the difference between these uses.
            for cost, wanted, found in zip(chain, uses(agreeing), uses(free), strict=True):
                total = total + (cost * torch.from_numpy(wanted - found).float()).sum()
        total.backward()
        torch.nn.utils.clip_grad_norm_(fitted.values(), 100)
        optimiser.step()
    return {name: table.detach().numpy() for name, table in _scaled(fitted).items()}


def _scaled(tables: dict[str, torch.Tensor]) -> dict[str, torch.Tensor]:
    return {name: table * SCALES.get(name, 1) for name, table in tables.items()}


def _penalty(name: str, table: torch.Tensor, start: torch.Tensor) -> torch.Tensor | float:
    if name in SINGLE:
        return 0.0
    roughness = ROUGHNESS_COST * (0.1 if name in JAGGED else 1)
    return (
        roughness * table.diff(n=2, dim=0).square().sum()
        + DRIFT_COST * (table - start).square().sum()
    )


def train(run: loop.Run, fitting: list[Movement], held_back: list[Movement]) -> None:
    """Needs both networks and the counts."""
    examples = [example(movement.notes) for movement in fitting if _has_remote_keys(movement)]
    run.save("sides", fit(examples, run.random))
    print("held back:", loop.shown(checks.learned_names(held_back)))


def _has_remote_keys(movement: Movement) -> bool:
    remote = np.abs(line.KEY_FIFTHS[movement.notes["key"]]) >= REMOTE_FIFTHS
    return movement.kind != "pop" and remote.sum() >= FEWEST_REMOTE_NOTES
