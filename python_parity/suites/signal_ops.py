"""The signal ops against TensorFlow I/O, and their gradients against TensorFlow's."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import tensorflow as tf
import tensorflow_io as tfio
from numpy.typing import ArrayLike

from python_parity.case import Case
from python_parity.suites._waves import Wave, stereo, sweep

SHORT = sweep(700)
STEREO = stereo(300)
SPECTROGRAM: Wave = tfio.audio.spectrogram(SHORT, 64, 48, 32).numpy()


def call_text(op: str, args: Sequence[object]) -> str:
    shown = (str(list(arg.shape) if isinstance(arg, np.ndarray) else arg) for arg in args)
    return f"{op}({', '.join(shown)})"


def case(op: str, args: Sequence[object], expected: ArrayLike, tolerance: float, note: str = "") -> Case:
    return Case(
        name=f"{call_text(op, args)} {note}".strip(),
        reference="TensorFlow I/O",
        call="apply",
        args={"op": op, "args": args},
        expected=expected,
        tolerance=tolerance,
        record=all(arg.size <= 1000 for arg in args if isinstance(arg, np.ndarray)),
    )


def spectra() -> Iterator[Case]:
    for sizes in [
        (512, 400, 160),
        (400, 400, 160),
        (256, 255, 100),
        (441, 441, 500),
        (128, 200, 64),
        (1103, 1103, 441),
    ]:
        for wave in (SHORT, sweep(32000)):
            yield case("spectrogram", (wave, *sizes), tfio.audio.spectrogram(wave, *sizes), 1e-4)
    expected = tfio.audio.spectrogram(STEREO.T, 64, 48, 32)
    yield case("spectrogram", (STEREO, 64, 48, 32), expected, 1e-5, "[samples, channels]")
    yield case("spectrogram", (STEREO.T, 64, 48, 32), expected, 1e-5, "[batch, samples]")

    for iterations in (0, 1, 30):
        for sizes in [(64, 48, 16), (63, 63, 32)]:
            magnitudes = tfio.audio.spectrogram(SHORT[:300], *sizes).numpy()
            expected = tfio.audio.inverse_spectrogram(magnitudes, *sizes, iterations)
            yield case("inverseSpectrogram", (magnitudes, *sizes, iterations), expected, 5e-5)


def scales() -> Iterator[Case]:
    large = tfio.audio.spectrogram(stereo(16000).T, 512, 400, 160).numpy()
    # TensorFlow computes its filters in float32, which leaves weights off by up to 2e-5.
    for magnitudes, tolerance in [(SPECTROGRAM, 1e-4), (large, 2e-3)]:
        for filters in [(16000, 80, 0, 8000), (44100, 13, 125.5, 7600)]:
            yield case("melscale", (magnitudes, *filters), tfio.audio.melscale(magnitudes, *filters), tolerance)
        for levels in [(80,), (20,), (80, 4.0, 1e-3)]:
            yield case("dbscale", (magnitudes, *levels), tfio.audio.dbscale(magnitudes, *levels), 2e-5)


def edits() -> Iterator[Case]:
    for mode in ("linear", "logarithmic", "exponential"):
        for wave, fade_in, fade_out in [(SHORT, 500, 400), (STEREO, 1, 300), (STEREO, 0, 1)]:
            yield case("fade", (wave, fade_in, fade_out, mode), tfio.audio.fade(wave, fade_in, fade_out, mode), 1e-6)

    # TensorFlow I/O overlooks negative samples, so it is given the magnitudes.
    with_silence = np.stack([STEREO[:, 0], STEREO[:, 1], np.zeros(300, np.float32)])
    for wave, axis in [(SHORT, 0), (with_silence, 1), (with_silence.T, 0)]:
        yield case("trim", (wave, axis, 0.2), tfio.audio.trim(np.abs(wave), axis, 0.2), 0)
        indices = tfio.audio.split(np.abs(wave), axis, 0.2).numpy()
        yield case("split", (wave, axis, 0.2), indices, 0)
        # Its remix mixes channels up unless time is the last axis.
        rows = tfio.audio.remix(
            np.moveaxis(wave, axis, -1), wave.ndim - 1, np.moveaxis(indices, (axis, axis + 1), (-2, -1))
        )
        yield case("remix", (wave, axis, indices), np.moveaxis(rows, -1, axis), 0)
    overlapping = np.array([[50, 60], [3, 9], [5, 20], [690, 800], [30, 30]])
    yield case("remix", (SHORT, 0, overlapping), tfio.audio.remix(SHORT, 0, overlapping), 0, "unsorted, overlapping")


def masks() -> Iterator[Case]:
    """The random numbers differ, so this compares how often each cell is hidden. The standard error is up to 0.011."""
    tf.random.set_seed(1)
    draws = 4000
    for op, mask in [("freqMask", tfio.audio.freq_mask), ("timeMask", tfio.audio.time_mask)]:
        ones = tf.ones([6, 8])
        draw = tf.function(mask, autograph=False)
        yield Case(
            name=f"{op}: the share of {draws} draws that keep each cell",
            reference="TensorFlow I/O",
            call="meanMask",
            args={"op": op, "shape": [6, 8], "param": 5, "draws": draws},
            expected=np.mean([draw(ones, 5).numpy() for _ in range(draws)], axis=0),
            tolerance=0.04,
            record=True,
        )


def gradient(op: str, function: Callable[..., tf.Tensor], args: Sequence[object], tolerance: float) -> Case:
    variable = tf.Variable(args[0])
    with tf.GradientTape() as tape:
        result = function(variable, *args[1:])
        loss = tf.reduce_sum(tf.reshape(result, [-1]) * tf.cos(tf.range(tf.size(result), dtype=tf.float32)))
    return Case(
        name=f"gradient of {call_text(op, args)}",
        reference="TensorFlow I/O",
        call="gradient",
        args={"op": op, "args": args},
        expected=tf.convert_to_tensor(tape.gradient(loss, variable)),
        tolerance=tolerance,
        record=True,
    )


def gradients() -> Iterator[Case]:
    for sizes in [(64, 48, 32), (50, 50, 60)]:
        yield gradient("spectrogram", tfio.audio.spectrogram, (SHORT, *sizes), 2e-4)
    yield gradient("melscale", tfio.audio.melscale, (SPECTROGRAM, 16000, 10, 0, 8000), 1e-5)
    yield gradient("dbscale", tfio.audio.dbscale, (SPECTROGRAM, 30), 1e-4)
    yield gradient("fade", tfio.audio.fade, (STEREO, 200, 200, "exponential"), 1e-6)
    yield gradient("remix", tfio.audio.remix, (SHORT, 0, np.array([[2, 300], [600, 699]])), 1e-6)


def cases() -> Iterator[Case]:
    for group in (spectra, scales, edits, masks, gradients):
        yield from group()
