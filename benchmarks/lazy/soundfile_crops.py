"""soundfile's seek-and-read, for long-recordings.js."""

import itertools

import soundfile

from benchmarks.support.peer import Work, serve


def open_and_crop(path: str, start: int, samples: int) -> Work:
    return lambda: soundfile.read(path, frames=samples, start=start, dtype="float32")[0]


def later_crops(path: str, starts: list[int], samples: int) -> Work:
    file = soundfile.SoundFile(path)
    positions = itertools.cycle(starts)

    def crop() -> object:
        file.seek(next(positions))
        return file.read(samples, dtype="float32")

    return crop


serve(open_and_crop, later_crops)
