"""A transformer encoder over the notes.

Its rotary position embedding (Su and others, 2021) turns with each note's index, its seconds and
its pitch. A short depthwise convolution precedes each feed-forward layer.
"""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from midi2score.network.features import COLUMNS
from midi2score.network.labels import HEADS, PULSES
from midi2score.network.lyrics import HASH_BUCKETS, LYRIC

WIDTH, LAYERS, HEAD_WIDTH, KERNEL = 256, 12, 64, 7
CONTINUOUS = 228  # features that are not embedded
EMBEDDED = {
    "pitch": 256,
    "is_pulse": len(PULSES),
    "below": 6,
    "above": 6,
    "step": 51,
    "next_step": 51,
}
# The wavelengths of the position embedding: in notes, in seconds and in semitones.
WAVELENGTHS = (
    np.geomspace(3, 2500, 10),
    np.geomspace(0.2, 400, 12),
    np.array([12, 12 / 5, 12 / 4, 12 / 3, 17, 50, 200]),
)


def _fourier(x: Tensor, frequencies: Tensor) -> Tensor:
    angle = x[..., None] * (2 * math.pi) * frequencies
    return torch.cat([angle.sin(), angle.cos()], -1)


def _norm(x: Tensor) -> Tensor:
    return functional.rms_norm(x, x.shape[-1:], eps=1.2e-7)


def _unmasked(x: Tensor) -> Tensor:
    return torch.where(x.isnan(), 0, x)


class Embedding(nn.Module):
    """From the table of notes to vectors, and to the angles of their positions."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.tables = nn.ModuleDict(
            {n: nn.Embedding(size + 1, width) for n, size in EMBEDDED.items()}
        )
        for table in self.tables.values():
            nn.init.normal_(table.weight, std=0.2)
        self.numbers, self.mix = nn.Linear(CONTINUOUS, 2 * width), nn.Linear(2 * width, width)
        self.lyrics = nn.Linear(len(LYRIC) + 1, width, bias=False)
        self.register_buffer("stress", torch.zeros(HASH_BUCKETS))
        constants = {
            "octaves": [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2],
            "harmonics": [1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16],
            "bar_frequencies": [1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 7],
            "pedal_delays": [-0.1, 0, 0.08, 0.17, 0.3, 0.6],
            "index_rates": 2 * np.pi / WAVELENGTHS[0],
            "second_rates": 2 * np.pi / WAVELENGTHS[1],
            "pitch_rates": 2 * np.pi / WAVELENGTHS[2],
        }
        for name, values in constants.items():
            self.register_buffer(name, torch.tensor(np.array(values)).float(), persistent=False)

    def forward(self, table: Tensor) -> tuple[Tensor, Tensor]:
        c = {name: table[..., index] for name, index in COLUMNS.items()}
        step = (c["pitch"] - c["pitch"].roll(1, -1)).clamp(-25, 25) + 25
        classes = c | {
            "pitch": c["pitch"] + 128 * c["drum"],
            "below": c["below"].clamp(max=5),
            "above": c["above"].clamp(max=5),
            "step": step,
            "next_step": step.roll(-1, -1),
        }
        x = sum(embed(_unmasked(classes[n] + 1).long()) for n, embed in self.tables.items())
        x = x + self.mix(functional.gelu(self.numbers(self._continuous(c))))
        index = torch.arange(table.shape[1], device=table.device).expand(table.shape[:2])
        angles = [
            index[..., None] * self.index_rates,
            c["seconds"][..., None] * self.second_rates,
            c["pitch"][..., None] * self.pitch_rates,
            torch.zeros_like(table[..., :3]),
        ]
        return (x + self.lyrics(self._sung(c))).float(), torch.cat(angles, -1)[:, None]

    def _sung(self, c: dict[str, Tensor]) -> Tensor:
        stress = 6 * self.stress[_unmasked(c["syllable"]).long()]
        flags = [2 * c[name] - 1 for name in LYRIC[1:-1]]
        return _unmasked(
            torch.stack([stress, *flags, c["letters"] / 2 - 1.5, c["letters"] * 0 + 1], -1)
        )

    def _continuous(self, c: dict[str, Tensor]) -> Tensor:
        """A feature that rests on a masked hint is 0."""

        def bounded(x: Tensor, low: float, high: float) -> Tensor:
            return torch.where(x.isnan(), x, x.clamp(float(low), float(high)))

        lengths = ("since", "until", "held", "rings", "held_beats")
        since, until, held, rings, beats = (bounded(c[name], 0.008, 16).log2() for name in lengths)
        period, quarter = c["is_period"] / math.log(2), c["is_quarter"] / math.log(2)
        logs = (
            *(since, until, held, rings, until - since, held - until),
            *(period, since - period, until - period, beats, quarter, since - quarter),
        )
        expanded = [
            torch.cat(
                [_fourier(x, self.octaves), x[..., None] / 3, torch.ones_like(x)[..., None]], -1
            )
            for x in logs
        ]
        plain = (
            *(c["drum"], c["start"], c["late"].clamp(-0.06, 0.06) * 50, c["loud"], c["louder"]),
            *((c["pitch"] - 64) / 16, (rings - held).clamp(max=4)),
            (c["lifted"] < c["pressed"]).float(),
            *(c["in_beat"] - 0.5, c["in_bar"] / 4, c["in_beat"] * 0 + 1, c["in_bar"] * 0 + 1),
            *(2 ** bounded(until - period, -6, 3), 2 ** bounded(beats, -99, 3) / 2),
            *(2 ** bounded(since - period, -6, 3), 2 ** (held - until).clamp(max=2)),
        )
        pedal = [
            (-(((c[name][..., None] - self.pedal_delays) / 0.1) ** 2)).exp()
            for name in ("lifted", "pressed")
        ]
        click = _fourier(c["in_beat"], self.harmonics), _fourier(c["in_bar"], self.bar_frequencies)
        return _unmasked(torch.cat([*expanded, torch.stack(plain, -1), *pedal, *click], -1))


class Block(nn.Module):
    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = nn.Dropout(dropout)
        self.taps = nn.Parameter(torch.randn(KERNEL, width) * 0.15)
        self.qkv, self.out = (nn.Linear(width, n * width, bias=False) for n in (3, 1))
        self.up = nn.Linear(width, 4 * width, bias=False)
        self.down = nn.Linear(4 * width, width, bias=False)
        self.sharpness = nn.Parameter(torch.full((width // HEAD_WIDTH, 1), 1.5))
        nn.init.zeros_(self.out.weight)
        nn.init.zeros_(self.down.weight)

    def forward(self, x: Tensor, cos: Tensor, sin: Tensor) -> Tensor:
        batch, length, width = x.shape
        projected = self.qkv(_norm(x)).view(batch, length, 3, width // HEAD_WIDTH, HEAD_WIDTH)
        query, key, value = projected.permute(2, 0, 3, 1, 4).unbind(0)

        def rotated(y: Tensor) -> Tensor:
            a, b = _norm(y.float()).chunk(2, -1)
            return torch.cat([a * cos - b * sin, a * sin + b * cos], -1)

        query, key = rotated(query) * self.sharpness[..., None], rotated(key)
        # Written out, since PyTorch's fused attention is several times slower on a CPU.
        scores = (query / math.sqrt(HEAD_WIDTH)).to(value.dtype) @ key.to(value.dtype).mT
        seen = scores.softmax(-1) @ value
        x = x + self.dropout(self.out(seen.transpose(1, 2).reshape(batch, length, width)))
        y = _norm(x)
        padded = functional.pad(y, (0, 0, KERNEL // 2, KERNEL // 2))
        y = y + sum(padded[:, tap : tap + length] * self.taps[tap] for tap in range(KERNEL))
        return x + self.dropout(self.down(functional.relu(self.up(y)).square()))


class Tagger(nn.Module):
    def __init__(self, width: int = WIDTH, layers: int = LAYERS, dropout: float = 0.0) -> None:
        super().__init__()
        self.stem = Embedding(width)
        self.blocks = nn.ModuleList(Block(width, dropout) for _ in range(layers))
        self.heads = nn.Linear(width, sum(HEADS.values()))
        nn.init.zeros_(self.heads.weight)

    def forward(self, table: Tensor) -> tuple[Tensor, ...]:
        """From (batch, notes, columns) to the log probabilities of each of `HEADS`."""
        x, angles = self.stem(table)
        cos, sin = angles.cos(), angles.sin()
        for block in self.blocks:
            x = block(x, cos, sin)
        logits = self.heads(_norm(x)).float().split(list(HEADS.values()), -1)
        return tuple(head.log_softmax(-1) for head in logits)
