"""Shards from Python's writers hold the same clips as the loose files, and webdataset reads what `tfio pack` writes."""

import base64
import io
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
import webdataset
from numpy.typing import NDArray

from python_parity.case import Case
from python_parity.suites._shards import CLASSES, Clip, encoded, ramps, write_shards

COMMAND = Path(__file__).parents[2] / "dist/cli/main.js"


def text_of(data: bytes) -> str:
    return base64.b64encode(data).decode()


def flattened(files: Sequence[tuple[int, bytes]]) -> NDArray[np.float64]:
    """For each file: its label, its length, and its samples as soundfile reads them."""
    waves = [(label, soundfile.read(io.BytesIO(data))[0]) for label, data in files]
    return np.concatenate([np.concatenate([[label, len(wave)], wave]) for label, wave in waves])


def noises() -> list[Clip]:
    """Clips that are large and many enough to cross the readers' buffers."""
    random = np.random.default_rng(1)
    waves = [random.integers(-9000, 9000, random.integers(1, 20000), dtype=np.int16) for _ in range(20)]
    return [Clip(f"noise{n}", "flac", encoded(wave, "flac"), n % 3) for n, wave in enumerate(waves)]


def written_by_python(folder: Path, clips: Sequence[Clip], what: str) -> Iterator[Case]:
    for name, writer in write_shards(folder, clips).items():
        label = {"webdataset": {"label": "cls", "classNames": CLASSES}}.get(writer, {"label": "label"})
        yield Case(
            name=f"{what} in {name}",
            reference=f"{writer}, soundfile",
            call="fromShard",
            args={"shard": text_of((folder / name).read_bytes()), "options": label},
            expected=flattened([(clip.label, clip.data) for clip in clips]),
            record=what == "ramps" and name == "gzip.tfrecord.gz",
        )


def written_by_pack(folder: Path, clips: Sequence[Clip], flags: Sequence[str]) -> Case:
    files = {f"{CLASSES[clip.label]}/take {n}.é.{clip.extension}": clip.data for n, clip in enumerate(clips)}
    for path, data in files.items():
        (folder / "in" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "in" / path).write_bytes(data)
    command = ["node", str(COMMAND), "pack", "in", "out", "--clips", "8", *flags]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    shards = sorted(str(path) for path in (folder / "out").iterdir())
    dataset = webdataset.WebDataset(shards, shardshuffle=False).decode(only=["cls", "json"])
    samples = sorted(dataset, key=lambda sample: sample["json"]["path"])
    return Case(
        name=" ".join(["tfio pack", *flags]),
        reference="webdataset, soundfile",
        call="fromFiles",
        args={"files": {path: text_of(data) for path, data in files.items()}},
        expected=flattened([(sample["cls"], sample.get("wav") or sample["flac"]) for sample in samples]),
    )


def cases() -> Iterator[Case]:
    for what, clips in {"ramps": ramps(), "noise": noises()}.items():
        with tempfile.TemporaryDirectory() as folder:
            yield from written_by_python(Path(folder), clips, what)
    for flags in [[], ["--format", "flac"], ["--format", "wav"]]:
        with tempfile.TemporaryDirectory() as folder:
            yield written_by_pack(Path(folder), [*ramps(), *noises()], flags)
