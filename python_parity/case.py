"""What the Python side of a suite yields. run.js explains how to write a suite."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike


@dataclass(frozen=True, kw_only=True)
class Case:
    """One answer of a reference, and how to ask this library the same question."""

    name: str
    """What is compared, for the table."""
    reference: str
    """Whose answer this is, such as "TensorFlow I/O"."""
    call: str
    """The function exported by the suite's JavaScript side that computes our answer."""
    args: Mapping[str, object] = field(default_factory=dict)
    """Its argument: JSON values and, at any depth, NumPy arrays, which arrive as tensors."""
    expected: ArrayLike
    """The reference's answer: a real array or tensor. Ours must have the same shape."""
    tolerance: float = 0.0
    """The largest absolute difference allowed."""
    record: bool = False
    """Whether `npm test` checks it too. Arrays in `args` are then stored whole, so keep them small or share them."""
