"""The training step with soundfile, soxr and torchaudio, in a DataLoader."""

from collections import deque

import soundfile
import torch
import torchaudio

from benchmarks.decode.mixing import mono_at
from benchmarks.decode.step import TOP_DB, Step
from benchmarks.support.peer import Work, serve


class Clips:
    """Features are made clip by clip, which keeps a spectrogram in the processor's cache."""

    def __init__(self, paths: list[str], step: Step) -> None:
        self.paths = paths
        self.rate = step["rate"]
        self.to_mel = torchaudio.transforms.MelSpectrogram(
            self.rate, n_fft=step["nfft"], win_length=step["window"], hop_length=step["stride"], n_mels=step["mels"]
        )
        self.to_decibels = torchaudio.transforms.AmplitudeToDB(top_db=TOP_DB)

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: int) -> object:
        wave, rate = soundfile.read(self.paths[index], dtype="float32", always_2d=True)
        wave = mono_at(wave, rate, self.rate)
        return self.to_decibels(self.to_mel(torch.from_numpy(wave))).T


def epoch(paths: list[str], cores: int, step: Step) -> Work:
    workers = cores if cores > 1 else 0
    loader = torch.utils.data.DataLoader(
        Clips(paths, step), step["batch"], num_workers=workers, persistent_workers=workers > 0
    )
    return lambda: deque(loader, maxlen=1)[0]


torch.set_grad_enabled(False)
if __name__ == "__main__":
    serve(epoch)
