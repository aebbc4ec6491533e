"""Runs the Python side of suites and writes each one's cases to FOLDER/SUITE.json.

Usage: python -m python_parity.answer FOLDER SUITE...
"""

import base64
import hashlib
import importlib
import json
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from python_parity.case import Case


def packed(values: ArrayLike, dtype: str) -> dict[str, object]:
    """An array as its shape and its little-endian bytes in base64."""
    array = np.asarray(values)
    data = array.astype(np.dtype(dtype).newbyteorder("<"), casting="same_kind").tobytes()
    return {"dtype": dtype, "shape": array.shape, "base64": base64.b64encode(data).decode()}


def serialise(cases: Iterable[Case]) -> str:
    """The cases as JSON. An array that several of them take is stored once, under its hash."""
    arrays: dict[str, object] = {}

    def refer(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"args may hold JSON values and NumPy arrays, not {type(value).__name__}")
        array = packed(value, "float32" if value.dtype.kind == "f" else "int32")
        key = hashlib.sha256(json.dumps(array).encode()).hexdigest()[:12]
        arrays[key] = array
        return {"$array": key}

    rows = [{**vars(case), "expected": packed(case.expected, "float64")} for case in cases]
    text = json.dumps(rows, default=refer, allow_nan=False)
    return f'{{"cases": {text}, "arrays": {json.dumps(arrays)}}}'


def main(folder: str, *suites: str) -> None:
    for suite in suites:
        module = importlib.import_module(f"python_parity.suites.{suite}")
        Path(folder, f"{suite}.json").write_text(serialise(module.cases()))


if __name__ == "__main__":
    main(*sys.argv[1:])
