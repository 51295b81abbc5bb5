"""Train the key network: each span's signature, local key and style, and changes of signature."""

from functools import partial

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.keys import line, spans
from training import loop
from training.network import CircleStack
from training.tonal import checks
from training.tonal.batches import draws, excerpt_numbers, stack
from training.tonal.music import Movement, vary

WIDTH = 24
DILATIONS = (1, 2, 4, 8, 16, 32, 1)
BATCH_SPANS, LONGEST_EXCERPT = 2048, 2500  # spans, notes
STEPS, RATE, DECAY = 4000, 0.002, 0.4
SHARES = {
    "song": 0.3,
    "classical": 0.12,
    "quartet": 0.1,
    "piano": 0.18,
    "keyboard": 0.08,
    "pop": 0.22,
}
CHANGE_LOSS_WEIGHT, STYLE_LOSS_WEIGHT = 5.0, 0.15
# Few pop songs change key, so this share of them is made to, by these semitones.
MODULATED, MODULATIONS = 0.25, (1, 1, 1, 1, 2, 2, 2, 3, -3, -2, 4, 5, -1)


class KeyNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body = CircleStack(spans.FEATURES, WIDTH, DILATIONS)
        # Major key, minor key, signature, change of signature, no signature whatever the key.
        self.heads = nn.Linear(WIDTH, 5)
        self.popular = nn.Linear(WIDTH, 1)
        with torch.no_grad():
            self.popular.weight *= 0.1
            self.heads.bias[3:] = torch.tensor([-8, -4])

    def losses(self, cells, sound, signature, change, popular) -> dict[str, torch.Tensor]:
        state = self.body(stack(cells, BATCH_SPANS), excerpt_numbers(cells, BATCH_SPANS))
        scores, style = self.heads(state).float(), self.popular(state.mean(1)).float()[:, 0]
        keyless = scores[..., 4].mean(1, keepdim=True).sigmoid()
        probabilities = (1 - keyless) * scores[..., 2].softmax(1) + keyless * (
            torch.arange(12) == 0
        )
        yes_or_no = functional.binary_cross_entropy_with_logits
        return {
            "key": functional.cross_entropy(scores[..., :2].flatten(1), sound),
            "signature": functional.nll_loss((probabilities + 1e-6).log(), signature),
            "change": CHANGE_LOSS_WEIGHT * yes_or_no(scores[..., 3].logsumexp(1), change),
            "style": STYLE_LOSS_WEIGHT * yes_or_no(style, popular),
        }


def excerpt(notes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Mostly from the start of the movement or of a signature, and often not to the end."""
    first = 0
    if random.random() < 0.3:
        first = random.choice(np.flatnonzero(np.diff(notes["signature"], prepend=99)))
    elif random.random() < 0.4 * (len(notes) > LONGEST_EXCERPT):
        first = random.integers(len(notes))
    length = LONGEST_EXCERPT if random.random() < 0.5 else int(random.lognormal(5.9, 1.2))
    return notes[min(first, len(notes) - 40) :][: np.clip(length, 12, LONGEST_EXCERPT)]


def modulate(notes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The music with its later bars in another key."""
    notes, semitones = notes.copy(), random.choice(MODULATIONS)
    later = notes[
        np.argmax(notes["bar"] >= notes["bar"][int(random.uniform(0.4, 0.9) * len(notes))]) :
    ]
    signature = (later["signature"] + 7 * semitones + 5) % 12 - 5
    later["pitch"] += semitones
    later["fifths"] += signature - later["signature"]
    later["key"] += 2 * (signature - later["signature"])
    later["signature"] = signature
    return notes


def example(movement: Movement, random: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The features of an excerpt's spans, and their labels."""
    notes, popular = movement.notes, movement.kind == "pop"
    if popular and random.random() < MODULATED:
        notes = modulate(notes, random)
    notes = vary(excerpt(notes, random), random)
    bar = np.maximum.accumulate(notes["bar"]) if random.random() < 0.7 else None
    cut = spans.cut_spans(notes["onset"], bar)
    middle = notes[(cut.firsts + np.append(cut.firsts[1:], len(notes))) // 2]
    change = np.diff(middle["signature"], prepend=middle["signature"][0]) != 0
    return (
        spans.span_features(notes["pitch"], notes["onset"], notes["duration"], cut),
        line.KEY_SOUND[middle["key"]],
        middle["signature"] % 12,
        change.astype(np.float32),
        np.full(len(cut), popular, np.float32),
    )


def train(run: loop.Run, training: list[Movement], validation: list[Movement]) -> None:
    model, drawn = KeyNetwork(), draws(training, SHARES, np.sqrt, run.random)

    def losses() -> dict[str, torch.Tensor]:
        examples = []
        while sum(len(cells) for cells, *_ in examples) < BATCH_SPANS:
            examples.append(example(next(drawn), run.random))
        cells, *labels = zip(*examples, strict=True)
        return model.losses(cells, *(stack(column, BATCH_SPANS) for column in labels))

    check = partial(checks.signatures, validation)
    loop.fit(run, "keys", model, losses, check, steps=STEPS, rate=RATE, decay=DECAY)
