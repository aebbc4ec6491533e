import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
/** What must never reach a terminal, apart from the ends of lines. */
export const CONTROLS = /(?!\n)[\p{Cc}\u202e]/u;
export const HOSTILE = '\x1b[2J\x07\x9b\x7f\u202e\r';
export const IS_WINDOWS = process.platform === 'win32';

/** Gives each test of a suite an empty folder in which to run the command. */
export function scratchFolder() {
  const folder = {
    write(name, bytes) {
      mkdirSync(dirname(join(folder.path, name)), { recursive: true });
      writeFileSync(join(folder.path, name), bytes);
    },
    read: (name) => readFileSync(join(folder.path, name)),
    list: () => readdirSync(folder.path).sort(),
    run: (args, input) => folder.exec(process.execPath, [MAIN, ...args], input),
    exec(program, args, input) {
      const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder.path, input, maxBuffer: 2 ** 28 });
      return {
        status,
        bytes: stdout,
        stderr: String(stderr),
        get stdout() {
          return String(stdout);
        },
      };
    },
    /** Starts the command. `ended` gives its code, signal and standard error. */
    start(args) {
      const child = spawn(process.execPath, [MAIN, ...args], { cwd: folder.path });
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })) };
    },
  };
  beforeEach(() => void (folder.path = mkdtempSync(join(tmpdir(), 'tfio-cli-'))));
  afterEach(() => rmSync(folder.path, { recursive: true }));
  return folder;
}

function chunk(id, body) {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(body.length);
  return Buffer.concat([Buffer.from(id), size, body, Buffer.alloc(body.length % 2)]);
}

/** A WAV file of the values in an Int16Array, Int32Array or Float32Array, built without the library. */
export function wav(values, { rate = 16000, channels = 1, title } = {}) {
  const width = values.BYTES_PER_ELEMENT;
  const fields = Uint32Array.of(
    (values instanceof Float32Array ? 3 : 1) + (channels << 16),
    rate,
    rate * channels * width,
    channels * width + ((8 * width) << 16),
  );
  const tags = title ? [chunk('LIST', Buffer.concat([Buffer.from('INFO'), chunk('INAM', Buffer.from(title))]))] : [];
  const body = [chunk('fmt ', Buffer.from(fields.buffer)), ...tags, chunk('data', Buffer.from(values.buffer))];
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...body]));
}

/** A 16-bit sine, clipped if its gain is over 1. */
export function tone(samples, { hz = 440, gain = 0.5, rate = 16000 } = {}) {
  return Int16Array.from({ length: samples }, (_, i) => {
    return Math.max(-32768, Math.min(32767, Math.round(32768 * gain * Math.sin((2 * Math.PI * hz * i) / rate))));
  });
}

export { fixture } from '../support/fixtures.js';
