"""TensorFlow I/O's decoders and lazy tensor, and the training step in tf.data."""

import warnings
from collections import deque
from itertools import islice
from pathlib import Path

import librosa
import soundfile
import tensorflow as tf
import tensorflow_io as tfio

from benchmarks.decode.step import TOP_DB, Step
from benchmarks.support.peer import Work, serve

# Output samples by which tfio.audio.resample is late.
RESAMPLER_DELAY = 32
DECODERS = {
    ".wav": lambda data: tfio.audio.decode_wav(data, dtype=tf.int16),
    ".flac": lambda data: tfio.audio.decode_flac(data, dtype=tf.int16),
    ".mp3": tfio.audio.decode_mp3,
    ".ogg": tfio.audio.decode_vorbis,
    ".m4a": tfio.audio.decode_aac,
}


def as_float(wave: tf.Tensor) -> tf.Tensor:
    return tf.cast(wave, tf.float32) * 2.0**-15 if wave.dtype == tf.int16 else wave


def decoded(data: tf.Tensor, suffix: str) -> tf.Tensor:
    if suffix not in DECODERS:
        raise NotImplementedError(f"no decoder for {suffix}")
    return as_float(DECODERS[suffix](data))


def decode(path: str) -> Work:
    data = tf.io.read_file(path)
    return lambda: decoded(data, Path(path).suffix)


def crops(path: str, starts: list[int], samples: int) -> Work:
    return lambda: [as_float(tfio.audio.AudioIOTensor(path)[start : start + samples]) for start in starts]


def epoch(paths: list[str], cores: int, step: Step) -> Work:
    # A corpus has one format, which its user knows when the graph is built.
    known = soundfile.info(paths[0])
    filters = tf.constant(
        librosa.filters.mel(sr=step["rate"], n_fft=step["nfft"], n_mels=step["mels"], htk=True, norm=None).T
    )

    def features(path: tf.Tensor) -> tf.Tensor:
        frames = tf.ensure_shape(decoded(tf.io.read_file(path), Path(paths[0]).suffix), [None, known.channels])
        # Faster than reduce_mean along a short last axis.
        wave = tf.add_n(tf.unstack(frames, axis=1)) / known.channels if known.channels > 1 else tf.squeeze(frames, 1)
        if known.samplerate != step["rate"]:
            late = tfio.audio.resample(wave, known.samplerate, step["rate"])
            wave = tf.pad(late[RESAMPLER_DELAY:], [[0, RESAMPLER_DELAY]])
        centred = tf.pad(wave, [[step["window"] // 2] * 2], "REFLECT")
        spectrum = tf.signal.stft(centred, step["window"], step["stride"], step["nfft"])
        power = tf.square(tf.math.real(spectrum)) + tf.square(tf.math.imag(spectrum))
        decibels = tf.math.log(tf.maximum(power @ filters, 1e-10)) * (10 / tf.math.log(10.0))
        return tf.maximum(decibels, tf.reduce_max(decibels) - TOP_DB)

    options = tf.data.Options()
    options.threading.private_threadpool_size = cores
    options.threading.max_intra_op_parallelism = 1
    # Either would work a batch ahead, while the clock is stopped.
    options.experimental_optimization.inject_prefetch = False
    options.experimental_optimization.map_and_batch_fusion = False
    traced = tf.autograph.experimental.do_not_convert(features)
    clips = tf.data.Dataset.from_tensor_slices(paths).repeat().map(traced, num_parallel_calls=cores)
    # One endless iterator, because making one optimises the graph anew, which a real epoch is too long to notice.
    batches = iter(clips.batch(step["batch"]).with_options(options))
    return lambda: deque(islice(batches, len(paths) // step["batch"]), maxlen=1)[0]


# Each FFmpeg version that is tried in vain gives a warning. The error that follows says enough.
warnings.filterwarnings("ignore", "could not load libtensorflow_io_ffmpeg")
tf.get_logger().setLevel("ERROR")
serve(decode, crops, epoch)
