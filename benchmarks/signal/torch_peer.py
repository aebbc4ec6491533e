"""torchaudio's features."""

import numpy as np
import torch
import torchaudio
from numpy.typing import NDArray

from benchmarks.support.peer import Work, serve


def log_mel(wave: NDArray[np.float32], rate: int, nfft: int, window: int, stride: int, mels: int) -> Work:
    samples = torch.from_numpy(wave)
    to_mel = torchaudio.transforms.MelSpectrogram(rate, n_fft=nfft, win_length=window, hop_length=stride, n_mels=mels)
    to_decibels = torchaudio.transforms.AmplitudeToDB(top_db=80)
    return lambda: to_decibels(to_mel(samples)).T


torch.set_grad_enabled(False)
serve(log_mel)
