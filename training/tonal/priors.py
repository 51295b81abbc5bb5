"""Count how editors use signatures and names, and fit the costs of the enharmonic sides."""

import itertools
from pathlib import Path

import numpy as np
import torch

from midi2score.network import load_weights
from midi2score.spelling.learned import line, sides, signatures
from midi2score.spelling.learned.spans import cut_spans
from training.tonal.music import Movement

SIZE = 2 * sides.REACH + 1
TABLES = {"key": 48, "key_in_signature": 2 * SIZE, "name": SIZE, "name_in_signature": SIZE}
STRIDES = {"key": 2, "key_in_signature": 2, "name": 1, "name_in_signature": 1, "step": 2}
WRONG_SIDE_COST = 5.0  # nats for a span whose names would all be wrong
ROUGHNESS_COST = 4.0  # nats for the squared bend of a table, which fills in the rare entries
PSEUDOCOUNT = 0.5


def count_signatures(movements: list[Movement]) -> dict[str, np.ndarray]:
    """The costs of opening in each mode and signature, and of each change."""
    opening, intervals = np.full((2, 15), PSEUDOCOUNT), np.full(29, PSEUDOCOUNT)
    used = opening[0].copy()
    for movement in movements:
        notes = movement.notes
        by_bar = notes["signature"][np.unique(notes["bar"], return_index=True)[1]]
        sections = np.array([signature for signature, _ in itertools.groupby(by_bar)])
        opens = cut_spans(notes["onset"]).span < signatures.OPENING_SPANS
        minor = line.KEY_MINOR[notes["key"][opens]].mean() > 0.5
        opening[int(minor), sections[0] + 7] += 1
        np.add.at(used, sections + 7, 1)
        np.add.at(intervals, np.diff(sections) + 14, 1)
    changes = intervals[line.SIGNATURES - line.SIGNATURES[:, None] + 14] * used
    np.fill_diagonal(changes, 1e-6)
    return {
        "opening_cost": -np.log(opening / opening.sum(1, keepdims=True)),
        "change_cost": -np.log(changes / changes.sum(1, keepdims=True)),
    }


def fit_sides(movements: list[Movement]) -> dict[str, np.ndarray]:
    """The most likely costs of `sides.choose_sides`, given what the key network hears."""
    examples = [_example(m.notes, index % 2 == 0) for index, m in enumerate(movements)]
    design, step, opens, wrong = (
        torch.from_numpy(np.concatenate(c)) for c in zip(*examples, strict=True)
    )
    tables = {name: torch.zeros(size, requires_grad=True) for name, size in TABLES.items()}
    steps = (0.5 * torch.arange(2 * SIZE).clamp(max=24.0)).requires_grad_()
    named = tables | {"step": steps}
    optimiser = torch.optim.LBFGS(named.values(), max_iter=120, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        sharp_cost = design @ torch.cat(list(tables.values()))
        step_cost = steps.index_select(0, step.flatten()).view(step.shape) * ~opens[:, None, None]
        links = -step_cost - sharp_cost[:, None, None] * torch.tensor([0, 1])
        links = links.double()
        value = _log_sum(links) - _log_sum(links - WRONG_SIDE_COST * wrong[:, None])
        for name, table in named.items():
            bends = table.view(-1, STRIDES[name]).diff(n=2, dim=0)
            value = value + ROUGHNESS_COST * bends.square().sum()
        value.backward()
        return value

    optimiser.step(loss)
    return {name: table.detach().numpy() for name, table in named.items()}


def _example(notes: np.ndarray, signature_known: bool) -> tuple[np.ndarray, ...]:
    """By span: the sharp side's table entries less the flat side's, steps, and wrong names."""
    pitch, spans = notes["pitch"], cut_spans(notes["onset"])
    evidence = signatures.weigh_evidence(pitch, notes["onset"], notes["duration"], spans)
    signature = notes["signature"][spans.firsts]
    if not signature_known:
        guess = signatures.choose_signatures(evidence, spans)
        signature = np.where((guess - signature) % 12 == 0, signature, guess)
    at = sides.look_up(evidence.sounds.argmax(1), signature)
    shares = sides.class_shares(pitch, spans.span)
    rows, sign = np.arange(len(spans))[:, None, None], np.array([-1, 1])[:, None]
    blocks = []
    for name, size in TABLES.items():
        entries = getattr(at, name).reshape(len(spans), 2, -1)
        blocks.append(np.zeros((len(spans), size), np.float32))
        amounts = sign * (shares[:, None] if entries.shape[2] == 12 else 1)
        np.add.at(blocks[-1], (rows, entries), amounts)
    names = at.name[spans.span, :, line.circle(pitch)] - sides.REACH
    misses = np.add.reduceat(names != notes["fifths"][:, None], spans.firsts, dtype=np.float32)
    sizes = np.diff(spans.firsts, append=len(notes))
    return np.hstack(blocks), at.step, np.arange(len(spans)) == 0, misses / sizes[:, None]


def _log_sum(links: torch.Tensor) -> torch.Tensor:
    """The log of the summed weight of all paths, by joining neighbouring links pairwise."""
    while len(links) > 1:
        even = len(links) // 2 * 2
        first, second = links[0:even:2], links[1:even:2]
        joined = torch.logaddexp(*(first[:, :, n, None] + second[:, None, n] for n in (0, 1)))
        links = torch.cat([joined, links[even:]])
    return links.logsumexp((0, 1, 2))


def count_names(movements: list[Movement]) -> dict[str, np.ndarray]:
    """The chance of each name in each local key, among the names of its pitch class.

    The counts of a key are eked out with those of the same degree in the other keys of its mode.
    """
    notes = np.concatenate([movement.notes for movement in movements])
    counts = np.zeros((48, 36))
    np.add.at(counts, (notes["key"], notes["fifths"] - line.FLATTEST), 1)
    degree = np.arange(36) + line.FLATTEST - line.KEY_TONIC[:, None]
    entry = 2 * (degree - degree.min()) + line.KEY_MINOR[:, None]
    pooled = np.bincount(entry.ravel(), counts.ravel())[entry] + PSEUDOCOUNT
    pooled[:, -1] = 0
    chances = counts + 200 * _among_enharmonics(pooled)
    return {"name_chances": _among_enharmonics(chances)}


def _among_enharmonics(counts: np.ndarray) -> np.ndarray:
    return counts / np.tile(counts.reshape(-1, 3, 12).sum(1), 3)


def train(movements: list[Movement], target: Path) -> None:
    """Needs the key network's weights in place. `target` is the package's own priors.npz."""
    counted = count_signatures(movements) | count_names(movements)
    np.savez_compressed(target, **{name: t.astype(np.float32) for name, t in counted.items()})
    load_weights.cache_clear()
    tables = counted | fit_sides(movements)
    np.savez_compressed(target, **{name: t.astype(np.float32) for name, t in tables.items()})
