"""What follows a native decoder when a model wants mono at its own rate."""

import numpy as np
import soxr
from numpy.typing import NDArray


def mono_at(wave: NDArray[np.float32], rate_in: int, rate_out: int) -> NDArray[np.float32]:
    """Takes [samples, channels] and gives [samples]."""
    channels = wave.shape[1]
    # The product is many times faster than mean(axis=1).
    mono: NDArray[np.float32] = wave[:, 0] if channels == 1 else wave @ np.full(channels, 1 / channels, np.float32)
    if rate_in != rate_out:
        mono = soxr.resample(mono, rate_in, rate_out)
    return mono
