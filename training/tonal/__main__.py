"""Rebuild the weights of the learned speller and the key stage, in place.

python -m training.tonal ../shared/data/train [--only keys|priors|speller|sides] [--seed N]
"""

import argparse
from pathlib import Path

import torch

from midi2score.spelling import learned
from training.tonal import keys, music, priors, sides, speller

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("folder", type=Path)
parser.add_argument("--only", choices=["keys", "priors", "speller", "sides"])
parser.add_argument("--seed", type=int, default=0)
arguments = parser.parse_args()

torch.set_num_threads(1)
package = Path(learned.__file__).parent
movements = [movement for movement in music.load(arguments.folder) if not movement.held_back]
if arguments.only in (None, "keys"):
    keys.train(movements, package / "keys.npz", arguments.seed)
if arguments.only in (None, "priors"):
    priors.train(movements, package / "priors.npz")
if arguments.only in (None, "speller"):
    speller.train(movements, package / "speller.npz", arguments.seed)
if arguments.only in (None, "sides"):
    sides.train(movements, package / "sides.npz", arguments.seed)
