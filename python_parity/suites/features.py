"""logMelSpectrogram and mfcc against TensorFlow I/O, librosa and Whisper's front end."""

import warnings
from collections.abc import Iterator
from typing import Any

import librosa
import numpy as np
import tensorflow as tf
import tensorflow_io as tfio
from numpy.typing import ArrayLike

from python_parity.case import Case
from python_parity.suites._waves import Wave, stereo, sweep

SHORT = sweep(1500)
WAVES = (SHORT, SHORT[:150], sweep(48001), stereo(16000))


def case(op: str, wave: Wave, rate: int, options: dict[str, object], answer: tuple[str, ArrayLike, float]) -> Case:
    reference, expected, tolerance = answer
    shown = " ".join(f"{name}={value}" for name, value in options.items())
    return Case(
        name=f"{op}({list(wave.shape)}, {rate}) {shown}",
        reference=reference,
        call="apply",
        args={"op": op, "args": (wave, rate, options)},
        expected=expected,
        tolerance=tolerance,
        record=wave.size <= SHORT.size,
    )


def tensorflow_cases(wave: Wave) -> Iterator[Case]:
    mel = tfio.audio.melscale(tfio.audio.spectrogram(wave.T, 512, 400, 160), 16000, 80, 0, 8000)
    decibels = tfio.audio.dbscale(mel, 80)
    yield case("logMelSpectrogram", wave, 16000, {}, ("TensorFlow I/O", decibels, 2e-3))
    cepstrum = tf.signal.mfccs_from_log_mel_spectrograms(decibels)[..., :13]
    yield case("mfcc", wave, 16000, {}, ("tf.signal", cepstrum, 2e-3))

    # The recipe in the documentation of tf.signal.mfccs_from_log_mel_spectrograms.
    magnitudes = tf.abs(tf.signal.stft(wave.T, 128, 64, 128))
    logs = tf.math.log(magnitudes @ tf.signal.linear_to_mel_weight_matrix(20, 65, 16000, 80, 7600) + 1e-6)
    options = {"nfft": 128, "stride": 64, "padding": "none", "mels": 20, "fmin": 80, "fmax": 7600, "log": "ln"}
    options |= {"logOffset": 1e-6, "floor": 1e-6, "topDb": None, "coefficients": 20}
    yield case("mfcc", wave, 16000, options, ("tf.signal", tf.signal.mfccs_from_log_mel_spectrograms(logs), 2e-4))


LIBROSA_VARIANTS: list[tuple[dict[str, object], dict[str, Any]]] = [
    ({}, {}),
    (
        {"nfft": 512, "window": 401, "stride": 160, "mels": 40, "padding": "reflect", "windowFunction": "hamming"},
        {"n_fft": 512, "win_length": 401, "hop_length": 160, "n_mels": 40, "pad_mode": "reflect", "window": "hamming"},
    ),
    (
        {"nfft": 551, "window": 500, "stride": 150, "mels": 32, "fmin": 50, "melScale": "htk", "melNorm": "none"},
        {"n_fft": 551, "win_length": 500, "hop_length": 150, "n_mels": 32, "fmin": 50, "htk": True, "norm": None},
    ),
    (
        {"nfft": 128, "mels": 16, "padding": "none", "power": 1},
        {"n_fft": 128, "n_mels": 16, "center": False, "power": 1},
    ),
]


def librosa_cases(wave: Wave) -> Iterator[Case]:
    for ours, theirs in LIBROSA_VARIANTS:
        mel = librosa.feature.melspectrogram(y=wave.T, sr=22050, **theirs)
        decibels = librosa.amplitude_to_db(mel) if theirs.get("power") == 1 else librosa.power_to_db(mel)
        answer = ("librosa", decibels.swapaxes(-1, -2), 1e-3)
        yield case("logMelSpectrogram", wave, 22050, {"preset": "librosa", **ours}, answer)
    cepstrum = librosa.feature.mfcc(y=wave.T, sr=22050).swapaxes(-1, -2)
    yield case("mfcc", wave, 22050, {"preset": "librosa"}, ("librosa", cepstrum, 1e-3))


def whisper_cases(wave: Wave) -> Iterator[Case]:
    """Whisper ships librosa's filters, so its front end can be put together from librosa without installing torch."""
    for mels in (80, 128):
        power = librosa.feature.melspectrogram(
            y=wave.T, sr=16000, n_fft=400, hop_length=160, n_mels=mels, pad_mode="reflect"
        )
        bels = librosa.power_to_db(power[..., :-1], amin=1e-10, top_db=80) / 10
        answer = ("Whisper's steps in librosa", (bels.swapaxes(-1, -2) + 4) / 4, 1e-4)
        yield case("logMelSpectrogram", wave, 16000, {"preset": "whisper", "mels": mels}, answer)


def cases() -> Iterator[Case]:
    warnings.filterwarnings("ignore", "n_fft=.* is too large")
    for wave in WAVES:
        yield from tensorflow_cases(wave)
        yield from librosa_cases(wave)
    for wave in (SHORT, stereo(16000), np.pad(sweep(32000), (0, 448000))):
        yield from whisper_cases(wave)
