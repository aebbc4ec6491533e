"""The native peers of signal.js."""

import math

import numpy as np
import scipy.signal
import soxr
import torch
import torchaudio
from numpy.typing import NDArray

from benchmarks.support.peer import Work, serve


def resample_scipy(wave: NDArray[np.float32], channels: int, rate_in: int, rate_out: int) -> Work:
    frames = wave.reshape(-1, channels)
    divisor = math.gcd(rate_in, rate_out)
    return lambda: scipy.signal.resample_poly(frames, rate_out // divisor, rate_in // divisor)


def resample_soxr(wave: NDArray[np.float32], channels: int, rate_in: int, rate_out: int) -> Work:
    frames = wave.reshape(-1, channels)
    return lambda: soxr.resample(frames, rate_in, rate_out)


def log_mel_torchaudio(wave: NDArray[np.float32], rate: int, nfft: int, window: int, stride: int, mels: int) -> Work:
    samples = torch.from_numpy(wave)
    to_mel = torchaudio.transforms.MelSpectrogram(rate, n_fft=nfft, win_length=window, hop_length=stride, n_mels=mels)
    to_decibels = torchaudio.transforms.AmplitudeToDB(top_db=80)
    return lambda: to_decibels(to_mel(samples)).T


torch.set_grad_enabled(False)
serve(resample_scipy, resample_soxr, log_mel_torchaudio)
