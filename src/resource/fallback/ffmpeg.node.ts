import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { AudioError } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { ByteSource, OpenSource } from '../../source/byte-source.js';
import { Lifetime } from '../../source/lifetime.js';
import type { SourceSettings } from '../../source/options.js';
import { spool } from '../../source/spool.node.js';
import { FfmpegLog } from './ffmpeg-log.js';

const PIECE_BYTES = 2 ** 18;
/** More than the header and tags of its WAV output. */
const HEADER_ALLOWANCE = 2 ** 16;

// ffmpeg sees only its standard input, which `cache:` makes seekable. With no other protocol allowed, a playlist or a
// reference inside the file can open neither a path nor a URL.
const INPUT = ['-protocol_whitelist', 'cache,pipe', '-read_ahead_limit', '-1', '-i', 'cache:pipe:0'];
const QUIET = ['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'repeat+level+info'];
const CAREFUL = ['-err_detect', 'crccheck', '-guess_layout_max', '0'];
const OUTPUT = ['-vn', '-sn', '-dn', '-c:a', 'pcm_f32le', '-fflags', '+bitexact', '-f', 'wav', 'pipe:1'];

/** Writes the source to ffmpeg, which may stop reading once it has what it needs. */
async function feed(
  { stdin }: ChildProcessWithoutNullStreams,
  source: OpenSource,
  onProgress: () => void,
): Promise<void> {
  stdin.on('error', () => {});
  for (let at = 0; at < source.size && stdin.writable; at += PIECE_BYTES) {
    const bytes = await source.read(at, Math.min(PIECE_BYTES, source.size - at));
    await new Promise((resolve) => stdin.write(bytes, resolve));
    onProgress();
  }
  stdin.end();
}

/** Has ffmpeg decode a source to a float WAV file. `selection` holds the flags that choose a track and an end. */
export async function transcode(
  source: OpenSource,
  selection: readonly string[],
  { signal, timeout, limits }: SourceSettings,
): Promise<{ wav: ByteSource; log: FfmpegLog }> {
  const { spawn } = await import('node:child_process');
  const lifetime = new Lifetime(source.name, signal);
  const env = { ...process.env, AV_LOG_FORCE_NOCOLOR: '1', FFREPORT: undefined };
  const child = spawn('ffmpeg', [...QUIET, ...CAREFUL, ...INPUT, ...selection, ...OUTPUT], { env, windowsHide: true });
  await once(child, 'spawn').catch((cause: NodeJS.ErrnoException) => {
    const problem = cause.code === 'ENOENT' ? 'there is no ffmpeg on the PATH. Install it' : cause.message;
    throw new AudioError('MISSING_CODEC', `The fallback cannot start ffmpeg: ${problem}`, { cause });
  });
  const log = new FfmpegLog();
  child.stderr.setEncoding('utf8').on('data', (text: string) => log.add(text));
  const closed = once(child, 'close') as Promise<[number | null, string | null]>;
  let piecesFed = 0;
  let readFailure: { error: unknown } | undefined;
  feed(child, source, () => piecesFed++).catch((error: unknown) => {
    readFailure = { error };
    child.kill('SIGKILL');
  });

  /** Taking input counts as a sign of life, since ffmpeg may need all of it before it gives any output. */
  async function patiently<T>(work: Promise<T>): Promise<T> {
    const late = (): AudioError => lifetime.error(`timed out: ffmpeg did nothing for ${timeout} ms`);
    for (;;) {
      const before = piecesFed;
      try {
        return await lifetime.within(timeout, work, late);
      } catch (error) {
        if (piecesFed === before || signal?.aborted) throw error;
      }
    }
  }

  async function* output(): AsyncGenerator<Uint8Array> {
    const chunks = child.stdout[Symbol.asyncIterator]();
    for (let size = 0, next; !(next = await patiently(chunks.next())).done; yield next.value) {
      size += next.value.length;
      checkLimit(limits, 'values', Math.floor((size - HEADER_ALLOWANCE) / 4), 'The number of values from ffmpeg');
    }
    const [code, killer] = await patiently(closed);
    if (readFailure) throw readFailure.error;
    if (code === 0) return;
    const ending = code === null ? `was ended by ${killer}` : `failed with exit code ${code}`;
    throw new AudioError('UNSUPPORTED', `ffmpeg ${ending}${log.failure && `: ${log.failure}`}`);
  }

  try {
    return { wav: await spool(output(), source.name ?? "ffmpeg's output"), log };
  } finally {
    child.kill('SIGKILL');
    for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe.destroy();
    await closed;
  }
}
