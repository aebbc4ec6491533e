import { u32be } from '../../common/bytes.js';
import { type Speaker, speakersOfMask } from '../../common/speakers.js';

/** A tag, a bitmap and a count of descriptions. */
const HEADER_SIZE = 12;
/** A label, flags and three coordinates. */
const DESCRIPTION_SIZE = 20;
/** Enough for a description of every speaker that has a name here. */
export const MAX_CHANNEL_LAYOUT_BYTES = HEADER_SIZE + 32 * DESCRIPTION_SIZE;
const USE_DESCRIPTIONS = 0;
const USE_BITMAP = 1;
/** The labels up to this one are the bits of a WAV mask, counted from 1. */
const LAST_MASK_LABEL = 18;
const OTHER_LABELS: Record<number, Speaker | undefined> = { 33: 'BL', 34: 'BR', 38: 'FL', 39: 'FR', 42: 'FC' };
/** Beside rear surrounds (33 and 34), the plain surrounds stand at the sides. */
const LABELS_BESIDE_REAR: Record<number, Speaker | undefined> = { 5: 'SL', 6: 'SR' };

/** By the upper half of the tag. Layouts of no speakers, such as mid and side or ambisonics, are left out. */
const TAGGED_LAYOUTS: Record<number, string | undefined> = {
  100: 'FC',
  101: 'FL FR',
  102: 'FL FR',
  103: 'FL FR',
  105: 'FL FR',
  106: 'FL FR',
  108: 'FL FR BL BR',
  109: 'FL FR BL BR FC',
  110: 'FL FR BL BR FC BC',
  111: 'FL FR BL BR FC BC SL SR',
  112: 'FL FR BL BR TFL TFR TBL TBR',
  113: 'FL FR FC',
  114: 'FC FL FR',
  115: 'FL FR FC BC',
  116: 'FC FL FR BC',
  117: 'FL FR FC SL SR',
  118: 'FL FR SL SR FC',
  119: 'FL FC FR SL SR',
  120: 'FC FL FR SL SR',
  121: 'FL FR FC LFE SL SR',
  122: 'FL FR SL SR FC LFE',
  123: 'FL FC FR SL SR LFE',
  124: 'FC FL FR SL SR LFE',
  125: 'FL FR FC LFE SL SR BC',
  126: 'FL FR FC LFE SL SR FLC FRC',
  127: 'FC FLC FRC FL FR SL SR LFE',
  128: 'FL FR FC LFE SL SR BL BR',
  129: 'FL FR SL SR FC LFE FLC FRC',
  131: 'FL FR BC',
  132: 'FL FR SL SR',
  133: 'FL FR LFE',
  134: 'FL FR LFE BC',
  135: 'FL FR LFE SL SR',
  136: 'FL FR FC LFE',
  137: 'FL FR FC LFE BC',
  138: 'FL FR SL SR LFE',
  139: 'FL FR SL SR FC BC',
  140: 'FL FR SL SR FC BL BR',
  141: 'FC FL FR SL SR BC',
  142: 'FC FL FR SL SR BC LFE',
  143: 'FC FL FR SL SR BL BR',
  144: 'FC FL FR SL SR BL BR BC',
  148: 'FL FR SL SR FC FLC FRC',
  149: 'FC LFE',
  150: 'FL FC FR',
  151: 'FL FC FR BC',
  152: 'FL FC FR LFE',
  153: 'FL FR BC LFE',
  154: 'FL FC FR BC LFE',
  155: 'FL FC FR SL SR BC',
  156: 'FL FC FR SL SR BL BR',
  157: 'FL FC FR SL SR LFE BC',
  158: 'FL FC FR SL SR LFE TC',
  159: 'FL FC FR SL SR LFE TFC',
  160: 'FL FC FR SL SR LFE BL BR',
  161: 'FL FC FR SL SR LFE FLC FRC',
  164: 'FL FC FR SL SR LFE TFL TFR',
  165: 'FL FC FR SL SR LFE BC TC',
  166: 'FL FC FR SL SR LFE BC TFC',
  167: 'FL FC FR SL SR LFE TC TFC',
  168: 'FC FL FR LFE',
  169: 'FC FL FR BC LFE',
  170: 'FLC FRC FL FR SL SR',
  171: 'FC FL FR BL BR TC',
  172: 'FC BC FL FR BL BR',
  173: 'FLC FRC FL FR SL SR LFE',
  174: 'FC FL FR BL BR TC LFE',
  175: 'FC BC FL FR BL BR LFE',
  176: 'FLC FC FRC FL FR SL SR',
  177: 'FLC FC FRC FL FR SL SR LFE',
  178: 'FLC FRC FL FR SL SR BL BR',
  179: 'FLC FC FRC FL FR SL BC SR',
  180: 'FLC FRC FL FR SL SR BL BR LFE',
  181: 'FLC FC FRC FL FR SL BC SR LFE',
  182: 'FC FL FR SL SR LFE BC',
  183: 'FC FL FR SL SR BL BR LFE',
  184: 'FC FL FR SL SR LFE TFL TFR',
};

/**
 * The speakers of Core Audio's `AudioChannelLayout`, as CAF, AIFF and QuickTime store it, in the order of the stored
 * channels. Undefined unless it names one for each channel.
 */
export function parseChannelLayout(layout: Uint8Array, channels: number): Speaker[] | undefined {
  if (layout.length < HEADER_SIZE) return undefined;
  const tag = u32be(layout, 0) >>> 16;
  if (tag === USE_BITMAP) return speakersOfMask(u32be(layout, 4), channels);
  const speakers: (string | undefined)[] | undefined =
    tag === USE_DESCRIPTIONS ? describedSpeakers(layout) : TAGGED_LAYOUTS[tag]?.split(' ');
  return speakers?.length === channels && !speakers.includes(undefined) ? (speakers as Speaker[]) : undefined;
}

function describedSpeakers(layout: Uint8Array): (string | undefined)[] {
  const length = Math.min(u32be(layout, 8), Math.floor((layout.length - HEADER_SIZE) / DESCRIPTION_SIZE));
  const labels = Array.from({ length }, (_, i) => u32be(layout, HEADER_SIZE + i * DESCRIPTION_SIZE));
  return labels.map((label) =>
    label >= 1 && label <= LAST_MASK_LABEL
      ? ((labels.includes(33) ? LABELS_BESIDE_REAR[label] : undefined) ?? speakersOfMask(1 << (label - 1), 1)?.[0])
      : OTHER_LABELS[label],
  );
}
