"""The resampler against analytic tones, soxr and TensorFlow I/O."""

from collections.abc import Iterator

import numpy as np
import soxr
import tensorflow_io as tfio
from numpy.typing import ArrayLike, NDArray

from python_parity.case import Case

PAIRS = [(44100, 16000), (48000, 16000), (8000, 44100), (35467, 24000), (44100, 48000), (192000, 1000)]
MINUS_90_DB = 10 ** (-90 / 20)


def burst(rate: int, samples: int, seconds: float, frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
    """Tones of a total amplitude of 1, under a bell curve that keeps their spectrum narrow and both ends silent."""
    time = np.arange(samples) / rate
    tones = np.cos(2 * np.pi * np.outer(time, frequencies) + 0.3).mean(axis=1)
    return np.asarray(tones * np.exp(-(((time / seconds - 0.5) * 8) ** 2)))


def case(what: str, wave: NDArray[np.float64], rates: tuple[int, int], answer: tuple[str, ArrayLike, float]) -> Case:
    reference, expected, tolerance = answer
    return Case(
        name=f"{rates[0]} to {rates[1]} Hz, {what}",
        reference=reference,
        call="apply",
        args={"op": "resample", "args": (wave, *rates)},
        expected=expected,
        tolerance=tolerance,
        record=wave.size <= 1000,
    )


def tone_cases(rates: tuple[int, int]) -> Iterator[Case]:
    rate_in, rate_out = rates
    nyquist = min(rates) / 2
    samples = int(2000 / nyquist * rate_in)
    seconds = samples / rate_in
    length = samples * rate_out // rate_in

    # The bell curve spreads a tone by 0.005 of Nyquist to either side.
    edge = np.array([0.895 * nyquist])
    answer = ("the formula", burst(rate_out, length, seconds, edge), MINUS_90_DB)
    yield case("a tone reaching up to 0.9 of Nyquist", burst(rate_in, samples, seconds, edge), rates, answer)
    if rate_in > rate_out * 1.2:
        above = burst(rate_in, samples, seconds, np.array([1.105 * nyquist]))
        yield case(
            "a tone reaching down to 1.1 of Nyquist", above, rates, ("the formula", np.zeros(length), MINUS_90_DB)
        )


def soxr_case(rates: tuple[int, int], samples: int) -> Case:
    """At uneven ratios soxr itself is about 1e-4 from the formula, so that distance is added to our -90 dB."""
    rate_in, rate_out = rates
    length = samples * rate_out // rate_in
    chords = [np.linspace(0.02, top, 7) * min(rates) / 2 for top in (0.85, 0.5)]
    stereo = np.stack([burst(rate_in, samples, samples / rate_in, chord) for chord in chords], axis=1)
    exact = np.stack([burst(rate_out, length, samples / rate_in, chord) for chord in chords], axis=1)
    theirs = soxr.resample(stereo, *rates, "VHQ")[:length]
    answer = ("soxr VHQ", theirs, MINUS_90_DB + np.abs(theirs - exact).max())
    return case(f"a stereo chord of {samples} samples", stereo, rates, answer)


def tensorflow_case(rates: tuple[int, int]) -> Case:
    """TensorFlow I/O leaves in the delay of its filter, so it is given the wave that much earlier."""
    rate_in, rate_out = rates
    delay = 32 * max(1, rate_in // rate_out)
    wave = burst(rate_in, 960, 960 / rate_in, np.array([0.05, 0.2, 0.3]) * min(rates))
    expected = tfio.audio.resample(np.roll(wave, -delay).astype(np.float32), *rates)
    return case("its delay removed", wave, rates, ("TensorFlow I/O", expected, 1e-4))


def cases() -> Iterator[Case]:
    for rates in PAIRS:
        yield from tone_cases(rates)
        yield soxr_case(rates, rates[0] // 2)
    yield soxr_case((35467, 24000), 500)
    for rates in [(48000, 16000), (16000, 44100)]:
        yield tensorflow_case(rates)
