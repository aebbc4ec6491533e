"""Python's webdataset, with soundfile to decode."""

import io
from collections.abc import Iterator

import numpy as np
import soundfile
import webdataset
from numpy.typing import NDArray

from benchmarks.support.peer import Work, serve


def batches_of(shards: list[str], extension: str, batch: int) -> Iterator[NDArray[np.float32]]:
    def decode(data: bytes) -> object:
        return soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True)[0]

    samples = webdataset.WebDataset(shards, shardshuffle=False).to_tuple(extension, "cls")
    return (waves for waves, _ in samples.map_tuple(decode, int).batched(batch))


def epoch(shards: list[str], extension: str, batch: int) -> Work:
    """An epoch of labelled batches, which gives the last."""

    def run() -> object:
        last = None
        for waves in batches_of(shards, extension, batch):
            last = waves
        return last

    return run


serve(epoch)
