"""Writes the same clips as shards with webdataset, pyarrow and TensorFlow. It also makes the fixtures of `npm test`.

Usage: python -m python_parity.suites._shards FOLDER
"""

import io
import json
import sys
import tarfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import soundfile
import tensorflow as tf
import webdataset
from numpy.typing import NDArray

# Not sorted, so that a reader has to take their order from the shard.
CLASSES = ["yes", "no", "größe"]


@dataclass(frozen=True)
class Clip:
    """An audio file and what a dataset says of it."""

    key: str
    extension: str
    data: bytes
    label: int


def encoded(wave: NDArray[np.int16], extension: str) -> bytes:
    """A wave as a file at 8 kHz."""
    file = io.BytesIO()
    soundfile.write(file, wave, 8000, format=extension)
    return file.getvalue()


def ramps() -> list[Clip]:
    """Seven clips. Sample i of clip n is 1000 n + i, and there are 40 + 8 n of them."""
    keys = ["a", "b", "größe/日本語", "folder.v2/" + "long" * 20 + "/" + "name" * 10, "e", "f", "g"]
    extensions = ["wav", "flac"] * 4
    return [
        Clip(key, extensions[n], encoded(np.arange(40 + 8 * n, dtype=np.int16) + 1000 * n, extensions[n]), n % 3)
        for n, key in enumerate(keys)
    ]


def write_tar(path: Path, clips: Sequence[Clip]) -> None:
    with webdataset.TarWriter(str(path), mtime=0) as writer:
        for clip in clips:
            word = CLASSES[clip.label]
            fields = {"cls": clip.label, "txt": word, "json": {"word": word, "speaker": {"id": clip.label + 10}}}
            writer.write({"__key__": clip.key, clip.extension: clip.data, **fields})


def copy_tar(original: Path, path: Path, tar_format: int) -> None:
    """webdataset writes pax headers, whichever format it is asked for."""
    with tarfile.open(original) as source, tarfile.open(path, "w:gz", format=tar_format) as copy:
        for member in source:
            copy.addfile(member, source.extractfile(member))


def write_parquet(path: Path, clips: Sequence[Clip], *, embeds: bool = True, **options: object) -> None:
    """The columns and the metadata are those of Hugging Face's `datasets`."""
    audio = [{"bytes": clip.data if embeds else None, "path": f"{clip.key}.{clip.extension}"} for clip in clips]
    table = pa.table(
        {
            "audio": pa.array(audio, pa.struct([("bytes", pa.binary()), ("path", pa.string())])),
            "label": [clip.label for clip in clips],
            "word": [CLASSES[clip.label] for clip in clips],
            "tokens": [[clip.label, 2**62] for clip in clips],
        }
    )
    features = {"audio": {"_type": "Audio"}, "label": {"names": CLASSES, "_type": "ClassLabel"}}
    table = table.replace_schema_metadata({"huggingface": json.dumps({"info": {"features": features}})})
    pq.write_table(table, path, row_group_size=3, **options)


def write_tfrecord(path: Path, clips: Sequence[Clip], compression: str = "") -> None:
    train = tf.train
    with tf.io.TFRecordWriter(str(path), compression) as writer:
        for clip in clips:
            features = {
                "speech": train.Feature(bytes_list=train.BytesList(value=[clip.data])),
                "label": train.Feature(int64_list=train.Int64List(value=[clip.label])),
                "word": train.Feature(bytes_list=train.BytesList(value=[CLASSES[clip.label].encode()])),
                "tokens": train.Feature(int64_list=train.Int64List(value=[-1, 300, 2**62])),
                "weights": train.Feature(float_list=train.FloatList(value=[0.5, -2])),
            }
            writer.write(train.Example(features=train.Features(feature=features)).SerializeToString(deterministic=True))


def write_shards(folder: Path, clips: Sequence[Clip]) -> dict[str, str]:
    """Writes the clips in every form, and gives the writer of each file."""
    write_tar(folder / "pax.tar", clips)
    copy_tar(folder / "pax.tar", folder / "gnu.tar.gz", tarfile.GNU_FORMAT)
    copy_tar(folder / "pax.tar", folder / "ustar.tar.gz", tarfile.USTAR_FORMAT)
    write_parquet(folder / "snappy.parquet", clips, compression="snappy")
    write_parquet(folder / "gzip.parquet", clips, compression="gzip", use_dictionary=False)
    write_parquet(folder / "zstd.parquet", clips, compression="zstd", data_page_version="2.0")
    write_tfrecord(folder / "plain.tfrecord", clips)
    write_tfrecord(folder / "gzip.tfrecord.gz", clips, "GZIP")
    writers = {".tar": "webdataset", ".parquet": "pyarrow", ".tfrecord": "TensorFlow"}
    return {path.name: writers[path.suffixes[0]] for path in sorted(folder.iterdir())}


if __name__ == "__main__":
    write_shards(Path(sys.argv[1]), ramps())
    write_parquet(Path(sys.argv[1], "paths-only.parquet"), ramps()[:1], embeds=False)
    write_parquet(Path(sys.argv[1], "brotli.parquet"), ramps()[:1], compression="brotli")
