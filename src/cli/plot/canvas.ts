import { CAP_HEIGHT, type Point, typeset } from './font.js';

/** Red, green and blue, from 0 to 255. */
export type Colour = readonly [number, number, number];

/** A rectangle in whole pixels. */
export interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** How a line of text is drawn. */
export interface TextStyle {
  /** The height of a capital in pixels. */
  size?: number;
  /** Which part of the text stands at the given point: 0 for its start, 0.5 for its middle, 1 for its end. */
  anchor?: number;
  /** Makes it read upwards. */
  upright?: boolean;
  colour?: Colour;
}

/** The colour of text and axes. */
export const INK: Colour = [40, 44, 52];

/** An RGB picture, white at first. */
export class Canvas {
  readonly pixels: Uint8ClampedArray;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8ClampedArray(width * height * 3).fill(255);
  }

  /** Fills a rectangle. */
  fill({ left, top, width, height }: Rectangle, colour: Colour): void {
    for (let y = top; y < top + height; y++) for (let x = left; x < left + width; x++) this.blend(x, y, colour, 1);
  }

  /** Paints one pixel, with an opacity from 0 to 1. */
  blend(x: number, y: number, colour: Colour, opacity: number): void {
    if (x < 0 || x >= this.width || y < 0 || y >= this.height) return;
    const at = (y * this.width + x) * 3;
    for (let i = 0; i < 3; i++) this.pixels[at + i] += (colour[i] - this.pixels[at + i]) * opacity;
  }

  /** Draws smooth lines with a round pen. */
  stroke(paths: readonly Point[][], penWidth: number, colour: Colour): void {
    // Where segments overlap, a pixel is painted once, by the nearest.
    const coverage = new Map<number, number>();
    const reach = penWidth / 2 + 0.5;
    const span = (a: number, b: number, size: number): Point => [
      Math.max(0, Math.floor(Math.min(a, b) - reach)),
      Math.min(size - 1, Math.max(a, b) + reach),
    ];
    for (const path of paths) {
      path.forEach((to, i) => {
        const from = path[Math.max(0, i - 1)];
        const [left, right] = span(from[0], to[0], this.width);
        const [top, bottom] = span(from[1], to[1], this.height);
        for (let y = top; y <= bottom; y++) {
          for (let x = left; x <= right; x++) {
            const opacity = Math.min(1, reach - distanceToSegment([x + 0.5, y + 0.5], from, to));
            if (opacity > (coverage.get(y * this.width + x) ?? 0)) coverage.set(y * this.width + x, opacity);
          }
        }
      });
    }
    for (const [at, opacity] of coverage) this.blend(at % this.width, Math.floor(at / this.width), colour, opacity);
  }

  /** Draws a line of text, with the middle of its capitals' height at the point. */
  text(text: string, [x, y]: Point, { size = 12, anchor = 0.5, upright, colour = INK }: TextStyle = {}): void {
    const { strokes, width } = typeset(text);
    const scale = size / CAP_HEIGHT;
    const place = (point: Point): Point => {
      const along = (point[0] - width * anchor) * scale;
      const up = (point[1] - CAP_HEIGHT / 2) * scale;
      return upright ? [x - up, y - along] : [x + along, y - up];
    };
    const paths = strokes.map((stroke) => stroke.map(place));
    this.stroke(paths, 1.15 * scale, colour);
  }
}

function distanceToSegment([x, y]: Point, [x0, y0]: Point, [x1, y1]: Point): number {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}
