"""libsndfile. It is given paths, because it reads bytes in memory through slow Python callbacks."""

import soundfile

from benchmarks.decode.mixing import mono_at
from benchmarks.support.peer import Work, serve


def decode(path: str) -> Work:
    return lambda: soundfile.read(path, dtype="float32", always_2d=True)[0]


def decode_mono(path: str, rate: int) -> Work:
    def samples() -> object:
        wave, stored_rate = soundfile.read(path, dtype="float32", always_2d=True)
        return mono_at(wave, stored_rate, rate)[:, None]

    return samples


def crops(path: str, starts: list[int], samples: int) -> Work:
    return lambda: [soundfile.read(path, samples, start, dtype="float32", always_2d=True)[0] for start in starts]


serve(decode, decode_mono, crops)
