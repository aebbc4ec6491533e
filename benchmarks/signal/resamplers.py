"""Native resamplers."""

import math

import numpy as np
import scipy.signal
import soxr
from numpy.typing import NDArray

from benchmarks.support.peer import Work, serve


def resample_scipy(wave: NDArray[np.float32], channels: int, rate_in: int, rate_out: int) -> Work:
    frames = wave.reshape(-1, channels)
    divisor = math.gcd(rate_in, rate_out)
    return lambda: scipy.signal.resample_poly(frames, rate_out // divisor, rate_in // divisor)


def resample_soxr(wave: NDArray[np.float32], channels: int, rate_in: int, rate_out: int) -> Work:
    frames = wave.reshape(-1, channels)
    return lambda: soxr.resample(frames, rate_in, rate_out)


serve(resample_scipy, resample_soxr)
