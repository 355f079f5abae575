"""Other random numbers from the same seeds, as another version of NumPy might give."""

import os
from numbers import Integral

import numpy as np

SETTING = "OTHER_SEED"


def by(offset):
    """From now on, each whole-number seed of `default_rng` starts another stream; 0 leaves it."""
    usual = np.random.default_rng

    def default_rng(seed=None):
        return usual([seed, offset] if offset and isinstance(seed, Integral) else seed)

    np.random.default_rng = default_rng


def everywhere(offset):
    """In this process, and in each kernel that it starts."""
    by(offset)
    os.environ.update({"PYTHONSTARTUP": __file__, SETTING: str(offset)})


if __name__ == "__main__":  # as a kernel starts. Its names would hide an import that a cell lacks.
    __import__("tests.reseed").reseed.by(int(os.environ[SETTING]))
    del os, Integral, np, SETTING, by, everywhere
