"""FFmpeg's decoders, through PyAV."""

import av
import numpy as np

from benchmarks.support.peer import Work, serve


def decode(path: str) -> Work:
    def samples() -> object:
        with av.open(path) as container:
            # Joining frames in FFmpeg's own buffer spares a NumPy array for each.
            fifo = av.AudioFifo()
            for frame in container.decode(audio=0):
                frame.pts = None
                fifo.write(frame)
        whole = fifo.read()
        stored = whole.to_ndarray()
        wave = stored.T if whole.format.is_planar else stored.reshape(whole.samples, -1)
        if wave.dtype.kind == "f":
            return wave
        return np.multiply(wave, -1 / np.iinfo(wave.dtype).min, dtype=np.float32)

    return samples


serve(decode)
