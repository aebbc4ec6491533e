// One picture of the main rows: our speed over that of the fastest native peer.
import { formatRatio } from './timing.js';

/** @typedef {{ group: string, label: string, peer: string, ratio: number }} Bar */

const [WIDTH, ROW, LEVEL_X, OCTAVE] = [760, 20, 380, 80];
const COLOURS = { faster: '#2a7f62', slower: '#c2502e', text: '#222', faint: '#666', rule: '#ddd' };

/**
 * @param {string} group
 * @param {import('./heat.js').Heat[]} heats
 * @param {string[]} peers Those to choose the fastest of.
 * @returns {Bar[]}
 */
export function barsOf(group, heats, peers) {
  return heats.flatMap(({ label, timings }) => {
    const [peer] = peers.filter((name) => timings[name]).sort((a, b) => timings[a].ratio - timings[b].ratio);
    return peer ? [{ group, label, peer, ratio: timings[peer].ratio }] : [];
  });
}

/** @type {(x: number, y: number, words: string, attributes?: string) => string} */
function text(x, y, words, attributes = '') {
  const escaped = words.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x.toFixed(0)}" y="${y}" ${attributes}>${escaped}</text>`;
}

/** @type {(ratio: number) => number} The scale is logarithmic, so half as fast is as long a bar as twice as fast. */
const xOf = (ratio) => LEVEL_X + OCTAVE * Math.max(-1.2, Math.min(2.2, Math.log2(ratio)));

/** @type {(bars: Bar[]) => string} An SVG file. */
export function chart(bars) {
  const marks = [];
  let y = 2.5 * ROW;
  bars.forEach(({ group, label, peer, ratio }, i) => {
    if (group !== bars[i - 1]?.group) marks.push(text(12, (y += 1.4 * ROW), group, 'font-weight="bold"'));
    y += ROW;
    const [left, right] = [LEVEL_X, xOf(ratio)].sort((a, b) => a - b);
    const colour = ratio >= 1 ? COLOURS.faster : COLOURS.slower;
    marks.push(
      text(24, y, label),
      `<rect x="${left.toFixed(0)}" y="${y - 12}" width="${Math.max(1, right - left).toFixed(0)}" height="15" fill="${colour}"/>`,
      text(right + 6, y, `${formatRatio({ ratio })} ${peer}`, `fill="${COLOURS.faint}"`),
    );
  });
  const rules = [0.5, 1, 2, 4].flatMap((ratio) => [
    `<path d="M${xOf(ratio)} ${2.8 * ROW}V${y + 8}" stroke="${ratio === 1 ? COLOURS.text : COLOURS.rule}"/>`,
    text(xOf(ratio), 2.5 * ROW, `${ratio}×`, 'text-anchor="middle"'),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + ROW}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="${COLOURS.text}">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      12,
      24,
      'The speed of tfjs-audio-io over that of the fastest native peer',
      'font-size="15" font-weight="bold"',
    ),
    ...rules,
    ...marks,
    '</svg>\n',
  ].join('\n');
}
