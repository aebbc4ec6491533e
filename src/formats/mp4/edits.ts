import { u32be } from '../../common/bytes.js';
import { unsupported } from '../../common/errors.js';
import { parseItunSmpb } from '../tags/itunsmpb.js';
import { entryCount, versionedField } from './boxes.js';

const NORMAL_SPEED = 0x10000;

/** The part of a track's media that is played, in the track's time scale. */
export interface EditWindow {
  start: number;
  /** Infinity if it runs to the end of the media. */
  stop: number;
}

/** What a track records about that part. */
export interface Trimming {
  elst?: Uint8Array;
  /** The track's time units in one of the movie's. */
  tick: number;
  /** The length of the media; undefined if fragments add to it. */
  duration?: number;
  /** For a fragmented file: its first samples' time and length, and whether the movie box lists them. */
  opening?: { time: number; duration: number; isInMovie: boolean };
  itunSmpb?: string;
  /** Whether the time scale is twice the rate of an AAC core. */
  isDoubled: boolean;
}

/** The window from the edit list, or else from iTunes's comment. */
export function windowOf(trimming: Trimming): EditWindow {
  const edited = editedWindow(trimming);
  const recorded = parseItunSmpb(trimming.itunSmpb);
  if (edited.start > 0 || !recorded) return edited;
  const { delay, padding, samples } = recorded;
  const { duration = 0, isDoubled } = trimming;
  // Apple counts HE-AAC in samples of its core, whatever the time scale. Editors leave the comment behind when they cut.
  const fits = (unit: number): boolean => duration >= unit * samples && duration <= unit * (delay + samples + padding);
  const unit = (isDoubled ? [1, 2] : [1]).find(fits);
  if (unit) return { start: unit * delay, stop: unit * (delay + samples) };
  return { start: isDoubled ? 2 * delay : delay, stop: edited.stop };
}

/** As in ffmpeg, empty edits at either end only shift the track against others, and add no silence. */
function editedWindow({ elst, tick, duration, opening }: Trimming): EditWindow {
  let window: EditWindow | undefined;
  let followsPause = false;
  const fieldSize = elst?.[0] === 1 ? 8 : 4;
  const entrySize = 2 * fieldSize + 4;
  for (let left = elst ? entryCount(elst, 'elst', entrySize) : 0, at = 8; elst && left > 0; left--, at += entrySize) {
    const length = versionedField(elst, at) * tick;
    const start = versionedField(elst, at + fieldSize);
    // An empty edit starts at -1.
    if (elst[at + fieldSize] >= 0x80) {
      followsPause = window !== undefined && length > 0;
    } else if (length > 0 || !window) {
      const speed = u32be(elst, at + 2 * fieldSize);
      if (speed !== NORMAL_SPEED && speed !== 0) throw unsupported('An MP4 edit list that changes the speed');
      const previous = window && window.stop > window.start ? window : undefined;
      if (previous && (followsPause || Math.abs(start - previous.stop) > tick)) {
        throw unsupported('An MP4 edit list with several cuts');
      }
      window = { start: previous?.start ?? start, stop: start + length };
    }
  }
  if (!window) return { start: 0, stop: Infinity };
  // The movie's time scale is coarse. Where the edit ends with the media, the media's own length is the exact one.
  const isOpen =
    window.stop === window.start ||
    (opening ? isProvisional(window, opening, tick) : window.stop >= (duration ?? 0) - tick);
  return isOpen ? { start: window.start, stop: Infinity } : window;
}

/** Whether the edit's length was written before the fragments were, or for a stream that has since been joined part-way. */
function isProvisional({ start, stop }: EditWindow, opening: NonNullable<Trimming['opening']>, tick: number): boolean {
  const { time, duration, isInMovie } = opening;
  const covers = (length: number): boolean => length <= duration + tick && (isInMovie || length >= duration - tick);
  return time > start || covers(stop - time) || covers(stop - start);
}
