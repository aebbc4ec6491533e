// LAME and libvorbis, which share one package and one interface.
import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { withEncoder } from './with-encoder.js';

type MimeType = 'audio/mpeg' | 'audio/ogg';
type Settings<Type extends MimeType> = Parameters<WasmMediaEncoder<Type>['configure']>[0];

/** Encoders that finished their last job. One that failed may be in any state, and does not come back. */
const idle = new Map<MimeType, unknown>();

async function acquire<Type extends MimeType>(type: Type): Promise<WasmMediaEncoder<Type>> {
  let encoder = idle.get(type);
  idle.delete(type);
  if (!encoder) {
    const { createMp3Encoder, createOggEncoder } = await import('wasm-media-encoders');
    encoder = await (type === 'audio/mpeg' ? createMp3Encoder() : createOggEncoder());
  }
  return encoder as WasmMediaEncoder<Type>;
}

/** Encodes planar blocks, and gives the output in pieces. */
export function runMediaEncoder<Type extends MimeType>(
  type: Type,
  settings: Settings<Type>,
  blocks: Iterable<Float32Array[]>,
): Promise<Uint8Array[]> {
  return withEncoder(
    'wasm-media-encoders',
    () => acquire(type),
    (encoder) => {
      encoder.configure(settings);
      // Each result is a view of the encoder's memory, which the next call overwrites.
      const parts = Array.from(blocks, (planes) => encoder.encode(planes).slice());
      parts.push(encoder.finalize().slice());
      idle.set(type, encoder);
      return parts;
    },
  );
}
