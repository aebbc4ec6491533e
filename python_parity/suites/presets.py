"""The Kaldi preset against kaldi-native-fbank, and YAMNet's and VGGish's against their published steps."""

from collections.abc import Iterator
from itertools import product

import kaldi_native_fbank as knf
import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from python_parity.case import Case
from python_parity.suites._waves import Wave, sweep, voice
from python_parity.suites.features import SHORT, case

Options = dict[str, object]

# Our options, and Kaldi's that mean the same.
KALDI_FRAMES: list[tuple[Options, Options]] = [
    ({}, {}),
    ({"padding": "symmetric"}, {"frame_opts.snip_edges": False}),
    ({"mels": 80, "fmax": 3600}, {"mel_opts.num_bins": 80, "mel_opts.high_freq": 3600}),
    ({"preemphasis": 0, "fmin": 100}, {"frame_opts.preemph_coeff": 0, "mel_opts.low_freq": 100}),
    ({"removeDc": False}, {"frame_opts.remove_dc_offset": False}),
    ({"windowFunction": "symmetric-hamming"}, {"frame_opts.window_type": "hamming"}),
    ({"windowFunction": "symmetric-hann"}, {"frame_opts.window_type": "hanning"}),
]
KALDI_SIZES_AT_16_KHZ: list[tuple[Options, Options]] = [
    ({"nfft": 400}, {"frame_opts.round_to_power_of_two": False}),
    ({"window": 240, "stride": 320}, {"frame_opts.frame_length_ms": 15, "frame_opts.frame_shift_ms": 20}),
]
KALDI_CEPSTRA: list[tuple[Options, Options]] = [
    ({"energy": False}, {"use_energy": False}),
    ({"lifter": 0, "mels": 40, "coefficients": 40}, {"cepstral_lifter": 0, "mel_opts.num_bins": 40, "num_ceps": 40}),
]


def whole_frames(wave: Wave) -> NDArray[np.float64]:
    return np.lib.stride_tricks.sliding_window_view(wave.astype(np.float64), 400)[::160]


def triangles(mels: int, fmin: float, fmax: float) -> NDArray[np.float64]:
    """Filters that are straight in mels, over the 257 bins of 16 kHz."""
    bins = np.log1p(np.linspace(0, 8000, 257) / 700)
    edges = np.linspace(np.log1p(fmin / 700), np.log1p(fmax / 700), mels + 2)
    return np.stack([np.interp(bins, edges[band : band + 3], [0, 1, 0]) for band in range(mels)], axis=1)


def kaldi(op: str, wave: Wave, rate: int, theirs: Options) -> NDArray[np.float32]:
    options = knf.MfccOptions() if op == "mfcc" else knf.FbankOptions()
    for path, value in {"frame_opts.dither": 0, "frame_opts.samp_freq": rate, **theirs}.items():
        group, _, name = path.rpartition(".")
        setattr(getattr(options, group) if group else options, name, value)
    computer = (knf.OnlineMfcc if op == "mfcc" else knf.OnlineFbank)(options)
    computer.accept_waveform(rate, wave.tolist())
    computer.input_finished()
    frames = np.array([np.array(computer.get_frame(i)) for i in range(computer.num_frames_ready)])
    return frames.reshape(-1, computer.dim)


def kaldi_case(op: str, wave: Wave, rate: int, variant: tuple[Options, Options]) -> Case:
    ours, theirs = variant
    expected = kaldi(op, wave, rate, theirs)
    return case(op, wave, rate, {"preset": "kaldi", **ours}, ("kaldi-native-fbank", expected, 1e-3))


def kaldi_cases() -> Iterator[Case]:
    short = voice(1500)
    offset = np.asarray(voice(16001, 2) + 0.1, np.float32)
    for op in ("logMelSpectrogram", "mfcc"):
        for variant in KALDI_FRAMES + KALDI_SIZES_AT_16_KHZ + (KALDI_CEPSTRA if op == "mfcc" else []):
            yield from (kaldi_case(op, wave, 16000, variant) for wave in (short, offset))
        for variant in KALDI_FRAMES[:2]:
            yield from (kaldi_case(op, short, rate, variant) for rate in (8000, 11025, 22050, 44100, 48000))
            # Shorter than a frame, silent, and on the scale of 16-bit integers.
            for wave in (short[:150], np.zeros(500, np.float32), np.round(offset * 32768)):
                yield kaldi_case(op, wave, 16000, variant)


def kaldi_formula(op: str, wave: Wave, mels: int) -> NDArray[np.float64]:
    """Kaldi's default steps at 16 kHz, in float64."""
    frames = whole_frames(wave)
    frames = frames - frames.mean(axis=1, keepdims=True)
    emphasised = frames - 0.97 * np.hstack([frames[:, :1], frames[:, :-1]])
    powers = np.abs(np.fft.rfft(emphasised * np.hanning(400) ** 0.85, 512)) ** 2
    logs = np.asarray(np.log(np.maximum(powers @ triangles(mels, 20, 8000), 2.0**-23)))
    if op != "mfcc":
        return logs
    terms = np.arange(1, 13)
    cosines = np.cos(np.pi * np.outer(np.arange(mels) + 0.5, terms) / mels) * np.sqrt(2 / mels)
    energies = np.log((frames**2).sum(axis=1, keepdims=True))
    return np.hstack([energies, logs @ cosines * (1 + 11 * np.sin(np.pi * terms / 22))])


def kaldi_tone_cases() -> Iterator[Case]:
    """Pre-emphasis puts the lowest bands some 90 dB below a loud high tone, where float32 is inexact.

    Every case is held to the formula. It is also held to kaldi-native-fbank, unless that misses the formula by 1e-3.
    """
    waves = (SHORT, sweep(16001), np.asarray(sweep(16001, 2) + 0.1, np.float32))
    for wave, (op, mels) in product(waves, [("logMelSpectrogram", 23), ("logMelSpectrogram", 80), ("mfcc", 23)]):
        exact = kaldi_formula(op, wave, mels)
        is_accurate = np.abs(kaldi(op, wave, 16000, {"mel_opts.num_bins": mels}) - exact).max() <= 1e-3
        answer = ("Kaldi's formula in float64", exact, 1e-3 if is_accurate else 6e-3)
        yield case(op, wave, 16000, {"preset": "kaldi", "mels": mels}, answer)
        if is_accurate:
            yield kaldi_case(op, wave, 16000, ({"mels": mels}, {"mel_opts.num_bins": mels}))


def yamnet(wave: Wave) -> tf.Tensor:
    magnitudes = tf.abs(tf.signal.stft(wave, frame_length=400, frame_step=160, fft_length=512))
    return tf.math.log(magnitudes @ tf.signal.linear_to_mel_weight_matrix(64, 257, 16000, 125, 7500) + 0.001)


def vggish(wave: Wave) -> NDArray[np.float64]:
    magnitudes = np.abs(np.fft.rfft(whole_frames(wave) * np.hanning(401)[:-1], 512))
    return np.asarray(np.log(magnitudes @ triangles(64, 125, 7500) + 0.01))


def cases() -> Iterator[Case]:
    yield from kaldi_cases()
    yield from kaldi_tone_cases()
    for wave in (SHORT, np.pad(sweep(15600), (0, 7680))):
        op = "logMelSpectrogram"
        yield case(op, wave, 16000, {"preset": "yamnet"}, ("YAMNet's steps in TensorFlow", yamnet(wave), 1e-3))
        yield case(op, wave, 16000, {"preset": "vggish"}, ("VGGish's steps in NumPy", vggish(wave), 1e-4))
