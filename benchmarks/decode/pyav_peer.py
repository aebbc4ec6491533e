"""FFmpeg's decoders, through PyAV."""

import av
import numpy as np
from numpy.typing import NDArray

from benchmarks.decode.mixing import mono_at
from benchmarks.support.peer import Work, serve


def read(path: str) -> tuple[NDArray[np.float32], int]:
    with av.open(path) as container:
        # Joining frames in FFmpeg's own buffer spares a NumPy array for each.
        fifo = av.AudioFifo()
        for frame in container.decode(audio=0):
            frame.pts = None
            fifo.write(frame)
    whole = fifo.read()
    stored = whole.to_ndarray()
    wave = stored.T if whole.format.is_planar else stored.reshape(whole.samples, -1)
    if wave.dtype.kind != "f":
        wave = np.multiply(wave, -1 / np.iinfo(wave.dtype).min, dtype=np.float32)
    return wave, whole.sample_rate


def decode(path: str) -> Work:
    return lambda: read(path)[0]


def decode_mono(path: str, rate: int) -> Work:
    return lambda: mono_at(*read(path), rate)[:, None]


serve(decode, decode_mono)
