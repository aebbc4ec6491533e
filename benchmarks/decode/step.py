"""The parameters of the training step, which training.js gives to every pipeline."""

from typing import TypedDict

TOP_DB = 80


class Step(TypedDict):
    rate: int
    nfft: int
    window: int
    stride: int
    mels: int
    batch: int
