"""Inputs that the signal suites share."""

import numpy as np
from numpy.typing import NDArray

Wave = NDArray[np.float32]


def sweep(samples: int, seed: int = 0) -> Wave:
    """A rising tone that swells over faint noise, so that every frame and every band differs from the others."""
    progress = np.arange(samples) / samples
    tone = np.sin(0.45 * np.pi * samples * progress**2 + seed) * (0.1 + 0.7 * progress)
    return np.asarray(tone + np.random.default_rng(seed).normal(0, 0.01, samples), np.float32)


def voice(samples: int, seed: int = 0) -> Wave:
    """A buzz of rising pitch with breath noise, whose spectrum falls with frequency as that of speech does."""
    progress = np.arange(samples) / samples
    phase = np.cumsum(0.007 + 0.004 * progress) % 1
    breath = np.cumsum(np.random.default_rng(seed).normal(0, 0.05, samples + 8))
    return np.asarray(((phase - 0.5) * 0.5 + breath[8:] - breath[:-8]) * (0.1 + 0.7 * progress), np.float32)


def stereo(samples: int) -> Wave:
    """[samples, 2], with a quieter and different second channel."""
    return np.stack([sweep(samples), 0.3 * sweep(samples, 1)[::-1]], axis=1)
