"""Decoding against TensorFlow I/O, tf.audio.decode_wav, soundfile and librosa, on the files of test/fixtures.

Where this library differs on purpose, the case applies the exact relation that docs/python.md states.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import librosa
import numpy as np
import soundfile
import tensorflow as tf
import tensorflow_io as tfio
from numpy.typing import ArrayLike, NDArray

from python_parity.case import Case

FIXTURES = Path(__file__).parents[2] / "test" / "fixtures"
TFIO = "TensorFlow I/O"
LOSSY_TOLERANCE = 1e-4
OPS = {"wav": "decodeWav", "flac": "decodeFlac", "mpeg": "decodeMp3", "ogg": "decodeVorbis"}
# Where FL FR FC LFE BL BR lie in the 5.1 order of Vorbis and Opus.
WAV_ORDER = [0, 2, 1, 5, 3, 4]

INTEGER_DEPTHS = {
    "wav/u8.wav": 8,
    "wav/s16le.wav": 16,
    "wav/stereo.wav": 16,
    "wav/s24le.wav": 24,
    "wav/surround.wav": 24,
    "wav/s32le.wav": 32,
    "flac/8-bit.flac": 8,
    "flac/16-bit.flac": 16,
    "flac/mono.flac": 16,
    "flac/surround.flac": 16,
    "flac/block-16.flac": 16,
    "flac/odd-rate.flac": 16,
    "flac/rate-in-streaminfo.flac": 16,
    "flac/24-bit.flac": 24,
}
FLOAT_FILES = [
    "wav/f32le.wav",
    *(f"mpeg/{name}.mp3" for name in ["cbr", "vbr", "no-info-frame", "mpeg2-mono", "mpeg25", "very-short", "ffmpeg"]),
    *(f"mpeg/layer2-{name}.mp2" for name in ["crc", "low-crc", "lsf-crc"]),
    "mpeg/layer1.mp1",
    *(f"ogg/vorbis-{name}.ogg" for name in ["stereo", "mono", "very-short", "small-pages"]),
]
SOUNDFILE_ONLY = [
    *(f"wav/{name}.wav" for name in ["f64le", "alaw", "mulaw", "rf64", "rifx", "mp3"]),
    "ogg/opus-stereo.opus",
    "ogg/opus-voice.opus",
]
# Every option is tried on these.
STEREO_FILES = ["wav/stereo.wav", "flac/24-bit.flac", "mpeg/vbr.mp3", "ogg/vorbis-stereo.ogg"]


def tolerance_of(file: str) -> float:
    return LOSSY_TOLERANCE if file.startswith(("mpeg/", "ogg/", "wav/mp3")) else 0


def decoded(file: str, reference: str, expected: ArrayLike, note: str = "", **options: object) -> Case:
    """A decode with these options. TensorFlow's calls are matched with our call for the same format."""
    op = OPS[file.split("/")[0]] if reference in (TFIO, "tf.audio") else "decode"
    details = [f"{key} {value}" for key, value in options.items()] + ([note] if note else [])
    return Case(
        name=", ".join([f"{op} {file}", *details]),
        reference=reference,
        call="decode",
        args={"file": file, "op": op, "options": options},
        expected=expected,
        tolerance=tolerance_of(file),
        record=reference != "soundfile" or bool(options),
    )


def tfio_decode(file: str, content: bytes | None = None) -> NDArray[Any]:
    """What TensorFlow I/O's decode op gives, in its own dtype."""
    path = FIXTURES / file
    content = content or path.read_bytes()
    match file.split("/")[0]:
        case "wav":
            wave = tfio.audio.decode_wav(content, dtype=tfio.audio.AudioIOTensor(str(path)).dtype)
        case "flac":
            wave = tfio.audio.decode_flac(content, dtype=tfio.audio.AudioIOTensor(str(path)).dtype)
        case "mpeg":
            wave = tfio.audio.decode_mp3(content)
        case _:
            wave = tfio.audio.decode_vorbis(content)
    return np.asarray(wave)


def stored_integers(wave: NDArray[Any], depth: int) -> NDArray[np.int32]:
    """TensorFlow I/O gives 8 bits unsigned, 24 bits shifted to the top of 32, and 32 bits mislabelled as float32."""
    if depth == 32:
        return wave.view(np.int32)
    integers = wave.astype(np.int32)
    return {8: integers - 128, 16: integers, 24: integers >> 8}[depth]


def tfio_floats(file: str, wave: NDArray[Any]) -> NDArray[np.float32]:
    """TensorFlow I/O's samples on our scale: an n-bit integer is divided by 2^(n-1)."""
    depth = INTEGER_DEPTHS.get(file)
    return np.asarray(stored_integers(wave, depth) / 2.0 ** (depth - 1) if depth else wave, np.float32)


def soundfile_read(file: str, dtype: str = "float32", **options: object) -> NDArray[Any]:
    return np.asarray(soundfile.read(FIXTURES / file, dtype=dtype, always_2d=True, **options)[0])


def whole_files() -> Iterator[Case]:
    for file in [*INTEGER_DEPTHS, *FLOAT_FILES]:
        yield decoded(file, TFIO, tfio_floats(file, tfio_decode(file)))
        yield decoded(file, "soundfile", soundfile_read(file))
    for file in SOUNDFILE_ONLY:
        yield decoded(file, "soundfile", soundfile_read(file))
    for file, depth in INTEGER_DEPTHS.items():
        yield decoded(file, TFIO, stored_integers(tfio_decode(file), depth), dtype="int32")
    for file in ["wav/u8.wav", "wav/stereo.wav", "wav/s32le.wav", "flac/24-bit.flac"]:
        # soundfile shifts every depth to the top of 32 bits.
        yield decoded(file, "soundfile", soundfile_read(file, "int32") >> (32 - INTEGER_DEPTHS[file]), dtype="int32")


def deliberate_differences() -> Iterator[Case]:
    file = "ogg/vorbis-surround.ogg"
    yield decoded(file, TFIO, tfio_decode(file)[:, WAV_ORDER], "reordered")
    for file in ["ogg/vorbis-surround.ogg", "ogg/opus-surround.opus"]:
        yield decoded(file, "soundfile", soundfile_read(file)[:, WAV_ORDER], "reordered")

    # TensorFlow I/O misses a LAME header in a frame with a CRC, so it keeps that frame, the delays and the padding.
    file = "mpeg/crc.mp3"
    gapless = soundfile_read(file)
    yield decoded(file, "soundfile", gapless)
    yield decoded(file, TFIO, tfio_decode(file)[1152 + 576 + 529 :][: len(gapless)], "trimmed")

    # It gives no samples for a FLAC file whose length was left unset, so it gets a copy with the length filled in.
    file = "flac/piped.flac"
    content = (FIXTURES / file).read_bytes()
    wave = tfio_decode(file, content[:22] + (8000).to_bytes(4, "big") + content[26:])
    yield decoded(file, TFIO, wave / 2**15, "length filled in")

    # soundfile's mpg123 misreads frames with under 4 bytes of main data, and this file has those up to its fifth.
    file = "mpeg/deep-reservoir.mp3"
    yield decoded(file, TFIO, tfio_decode(file))
    yield decoded(file, "soundfile", soundfile_read(file)[7 * 576 :], start=7 * 576)


def ranges() -> Iterator[Case]:
    for file in [*STEREO_FILES, "wav/surround.wav", "mpeg/mpeg25.mp3", "mpeg/layer2-crc.mp2"]:
        lazy = tfio.audio.AudioIOTensor(str(FIXTURES / file))
        samples, channels = lazy.shape.numpy()
        spec = [samples, channels, lazy.rate.numpy()]
        yield Case(name=f"info {file}", reference=TFIO, call="info", args={"file": file}, expected=spec, record=True)
        middle = samples // 2 + 1
        for start, stop in [(0, 100), (middle, middle + 699), (samples - 50, samples + 50), (100, None), (-300, -5)]:
            # Its own slicing has no negative indices. Ours means what they mean on the whole array.
            wave = lazy[start:stop].numpy() if start >= 0 else lazy.to_tensor().numpy()[start:stop]
            yield Case(
                name=f"AudioIOTensor {file}, [{start}:{stop or ''}]",
                reference=TFIO,
                call="read",
                args={"file": file, "start": start, "stop": stop},
                expected=tfio_floats(file, wave),
                tolerance=tolerance_of(file),
                record=start in (middle, -300),
            )
        if file in STEREO_FILES:
            for bounds in [{"start": middle}, {"stop": middle}, {"start": 1001, "stop": 3003}]:
                yield decoded(file, "soundfile", soundfile_read(file, "float32", **bounds), "", **bounds)


def shapes() -> Iterator[Case]:
    for file in ["wav/s16le.wav", "wav/stereo.wav"]:
        content = (FIXTURES / file).read_bytes()
        for channels, samples in [(-1, -1), (1, -1), (2, -1), (3, -1), (-1, 1000), (-1, 10000), (1, 1), (4, 9000)]:
            wave = tf.audio.decode_wav(content, desired_channels=channels, desired_samples=samples).audio
            yield decoded(file, "tf.audio", wave, desiredChannels=channels, desiredSamples=samples)
    for file in STEREO_FILES:
        padded = soundfile_read(file, start=2000, frames=50000, fill_value=0)
        yield decoded(file, "soundfile", padded, start=2000, desiredSamples=50000)
        mono, rate = librosa.load(FIXTURES / file, sr=None)
        yield decoded(file, "librosa", mono[:, None], mono=True)
        # The options apply in this order: the range, the mix, the shape.
        part = librosa.load(FIXTURES / file, sr=None, offset=0.05, duration=0.1)[0]
        fitted = np.tile(librosa.util.fix_length(part, size=5000)[:, None], 2)
        bounds = {"start": rate // 20, "stop": rate // 20 + rate // 10}
        yield decoded(file, "librosa", fitted, "", **bounds, mono=True, desiredChannels=2, desiredSamples=5000)


def cases() -> Iterator[Case]:
    yield from whole_files()
    yield from deliberate_differences()
    yield from ranges()
    yield from shapes()
