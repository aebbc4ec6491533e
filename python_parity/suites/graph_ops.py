"""registerGraphOps against TensorFlow and TensorFlow I/O. Both sides run the graph that TensorFlow traces."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import tensorflow as tf
import tensorflow_io as tfio
from google.protobuf.json_format import MessageToDict
from numpy.typing import NDArray
from tensorflow_io.python.ops import core_ops

from python_parity.case import Case
from python_parity.suites._waves import stereo, sweep
from python_parity.suites.decode import FIXTURES, LOSSY_TOLERANCE

Feed = Path | NDArray[np.generic]
MOST_RECORDED_VALUES = 1500
SHORT = stereo(700)


def traced(name: str, function: Callable[..., tf.Tensor], feeds: list[Feed], tolerance: float = 0) -> Case:
    inputs = [tf.constant(feed.read_bytes() if isinstance(feed, Path) else feed) for feed in feeds]
    concrete = tf.function(lambda *args: function(*args), autograph=False).get_concrete_function(*inputs)
    graph = concrete.graph.as_graph_def()
    for node in graph.node:
        if node.op == "Placeholder":
            del node.attr["_user_specified_name"], node.attr["shape"]
            # The converter turns int16 into int32, the only integer type of TensorFlow.js.
            if node.attr["dtype"].type == tf.int16.as_datatype_enum:
                node.attr["dtype"].type = tf.int32.as_datatype_enum
    result = concrete(*inputs).numpy()
    ours = [{"fixture": feed.relative_to(FIXTURES).as_posix()} if isinstance(feed, Path) else feed for feed in feeds]
    return Case(
        name=name,
        reference="TensorFlow I/O" if name.startswith("IO>") else "TensorFlow",
        call="run",
        args={
            "graph": MessageToDict(graph),
            "feeds": {tensor.op.name: feed for tensor, feed in zip(concrete.inputs, ours, strict=True)},
        },
        expected=np.frombuffer(result, np.uint8) if isinstance(result, bytes) else result,
        tolerance=tolerance,
        record=all(isinstance(feed, Path) or feed.size <= MOST_RECORDED_VALUES for feed in feeds),
    )


def decode_wav(contents: tf.Tensor, output: int, channels: int = -1, samples: int = -1) -> tf.Tensor:
    return tf.audio.decode_wav(contents, channels, samples)[output]


def wav_cases() -> Iterator[Case]:
    file = FIXTURES / "wav/stereo.wav"
    for channels, samples in [(-1, -1), (1, -1), (3, 100), (-1, 100000), (2, 0)]:
        decode = partial(decode_wav, output=0, channels=channels, samples=samples)
        yield traced(f"DecodeWav, desired_channels {channels}, desired_samples {samples}", decode, [file])
    yield traced("DecodeWav, sample_rate", partial(decode_wav, output=1), [file])
    halves = np.array([[0.5, -0.5, 1.5], [-2.5, 32767.5, -32768.5], [1e9, -1e9, 0.49]], np.float32) / 32768
    for wave, rate in [(halves, 8000), (SHORT, 44100), (SHORT[:, :1], 16000), (SHORT[:0], 16000)]:
        yield traced(f"EncodeWav {list(wave.shape)}", tf.audio.encode_wav, [wave, np.array(rate, np.int32)])


def spectrogram(wave: tf.Tensor, window: int, stride: int, squared: bool) -> tf.Tensor:
    return tf.raw_ops.AudioSpectrogram(input=wave, window_size=window, stride=stride, magnitude_squared=squared)


def spectrogram_cases() -> Iterator[Case]:
    sizes = [(2, 1), (5, 9), (256, 128), (401, 160), (640, 320), (700, 1), (701, 1)]
    for (window, stride), squared in product(sizes, (False, True)):
        name = f"AudioSpectrogram, window_size {window}, stride {stride}, magnitude_squared {squared}"
        op = partial(spectrogram, window=window, stride=stride, squared=squared)
        yield traced(name, op, [SHORT], 1e-3 if squared else 2e-5)


def mfcc(wave: tf.Tensor, rate: tf.Tensor, window: int, attributes: dict[str, float]) -> tf.Tensor:
    return tf.raw_ops.Mfcc(spectrogram=spectrogram(wave, window, window // 2, True), sample_rate=rate, **attributes)


def mfcc_cases() -> Iterator[Case]:
    variants: list[tuple[int, int, dict[str, float]]] = [
        (16000, 640, {}),
        (8000, 256, {}),
        (16000, 480, {"dct_coefficient_count": 40}),
        (44100, 512, {"lower_frequency_limit": 0, "upper_frequency_limit": 22050}),
        (22050, 400, {"lower_frequency_limit": 133.3, "upper_frequency_limit": 6855.5, "filterbank_channel_count": 13}),
        (16000, 64, {"filterbank_channel_count": 80, "upper_frequency_limit": 8100}),
        (16000, 256, {"filterbank_channel_count": 1, "dct_coefficient_count": 1}),
    ]
    for (rate, window, attributes), wave in product(variants, (SHORT, np.pad(sweep(15000), (0, 1000))[:, None])):
        name = f"Mfcc of {list(wave.shape)} at {rate} Hz, window_size {window}, {attributes}"
        yield traced(name, partial(mfcc, window=window, attributes=attributes), [wave, np.array(rate, np.int32)], 2e-4)


def io_decode_cases() -> Iterator[Case]:
    unknown = np.array([-1, -1], np.int64)
    typed = [("wav/u8.wav", tf.uint8), ("wav/stereo.wav", tf.int16), ("wav/s24le.wav", tf.int32)]
    typed += [("wav/f32le.wav", tf.float32)]
    typed += [("flac/8-bit.flac", tf.uint8), ("flac/16-bit.flac", tf.int16), ("flac/24-bit.flac", tf.int32)]
    for file, dtype in typed:
        name, op = ("WAV", tfio.audio.decode_wav) if file.endswith("wav") else ("Flac", tfio.audio.decode_flac)
        yield traced(f"IO>AudioDecode{name}, {dtype.name}", partial(op, dtype=dtype), [FIXTURES / file, unknown])
    for name, op, file in [
        ("MP3", tfio.audio.decode_mp3, "mpeg/vbr.mp3"),
        ("Vorbis", tfio.audio.decode_vorbis, "ogg/vorbis-stereo.ogg"),
    ]:
        yield traced(f"IO>AudioDecode{name}", op, [FIXTURES / file, np.array([-1, 2], np.int64)], LOSSY_TOLERANCE)


def io_resample_cases() -> Iterator[Case]:
    pairs = [(44100, 16000), (48000, 16000), (22050, 16000), (16000, 16000), (8000, 16000), (16000, 44100)]
    for rates in [*pairs, (44100, 8000), (35467, 24000)]:
        feeds = [np.array(rate, np.int64) for rate in rates]
        name = f"IO>AudioResample, {rates[0]} to {rates[1]} Hz"
        yield traced(name, core_ops.io_audio_resample, [SHORT, *feeds], 2e-4)
    integers = np.round(SHORT * 8000).astype(np.int16)
    yield traced(f"{name}, int16", core_ops.io_audio_resample, [integers, *feeds], 2)


def cases() -> Iterator[Case]:
    for group in (wav_cases, spectrogram_cases, mfcc_cases, io_decode_cases, io_resample_cases):
        yield from group()
