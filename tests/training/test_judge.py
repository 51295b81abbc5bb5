"""The judges of readings can be fitted on any processor."""

import numpy as np
import pytest

pytest.importorskip("torch")

import torch

from training.division.examples import Question
from training.division.judge import Judge, Table


@pytest.mark.parametrize("half_precision", [False, True])
def test_each_beat_gets_a_cost_for_each_of_its_readings(half_precision):
    evidence = np.random.default_rng(0).normal(size=(5, 4)).astype(np.float32)
    table = Table([Question(evidence, np.array([0, 1, 2, 0, 1]), np.array([1, 3, 2, 0, 1]))])
    with torch.autocast("cpu", torch.bfloat16, enabled=half_precision):
        costs, wrong = table.judged(Judge(table.evidence), table.open)
    listed = costs < 100
    assert listed.tolist() == [[True, True, True], [True, True, False]]
    assert wrong[listed].tolist() == [0, 2, 1, 0, 1]
