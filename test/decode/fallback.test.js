import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectRejection, take } from '../support/assertions.js';
import { useServers } from '../support/http-server.js';
import { floats, needs, run } from '../support/tools.js';

const fallback = 'ffmpeg';
const CHIRP = ['-f', 'lavfi', '-i', 'aevalsrc=0.5*sin(2000*t*t)|0.3*sin(900*t):d=2'];
const PICTURE = ['-f', 'lavfi', '-i', 'testsrc=size=32x32:rate=5:duration=2'];
const FILES = {
  'ac3.mka': [...CHIRP, '-c:a', 'ac3'],
  'wma.wma': CHIRP,
  'gsm.wav': [...CHIRP, '-ar', '8000', '-ac', '1', '-c:a', 'gsm_ms'],
  'mp3.avi': [...PICTURE, ...CHIRP, '-c:a', 'libmp3lame'],
  'index-last.mp4': [...CHIRP, '-c:a', 'ac3', '-b:a', '640k'],
  'wavpack.wv': CHIRP,
  'unknown-to-us.nut': [...CHIRP, '-c:a', 'pcm_s16le'],
};

describe("fallback: 'ffmpeg'", () => {
  const serve = useServers();
  let folder;
  const pathOf = (name) => join(folder, name);
  const byFfmpeg = (name, ...flags) => floats(run('ffmpeg', ['-i', pathOf(name), ...flags, '-f', 'f32le', '-']));
  const loaded = async (source, options) =>
    take((await audio.load(source, { fallback, strict: true, ...options })).audio);

  before(function () {
    needs(this, 'ffmpeg');
    folder = mkdtempSync(join(tmpdir(), 'tfio-fallback-'));
    for (const [name, flags] of Object.entries(FILES)) run('ffmpeg', [...flags, pathOf(name)]);
  });
  after(() => folder && rmSync(folder, { recursive: true }));

  for (const name of Object.keys(FILES)) {
    it(`gives ffmpeg's samples for ${name}, which is refused without it`, async () => {
      const code = name.startsWith('unknown') ? 'UNKNOWN_FORMAT' : 'UNSUPPORTED';
      await expectRejection(audio.load(pathOf(name)), code, /fallback: 'ffmpeg'/);
      expectClose((await loaded(pathOf(name))).data, byFfmpeg(name));
    });
  }

  it('applies the options afterwards', async () => {
    const wav = run('ffmpeg', ['-i', pathOf('wma.wma'), '-c:a', 'pcm_f32le', '-f', 'wav', '-']);
    for (const options of [
      { start: 1001, stop: 30000, rate: 16000, mono: true },
      { offset: 0.25, duration: 0.5, desiredChannels: 3 },
    ]) {
      expect(await loaded(readFileSync(pathOf('wma.wma')), options)).to.eql(take(audio.decode(wav, options)));
    }
  });

  it('takes the track that is asked for', async () => {
    const second = ['-f', 'lavfi', '-i', 'sine=500:d=1', '-map', '0', '-map', '1', '-c:a', 'ac3'];
    run('ffmpeg', [...CHIRP, ...second, pathOf('two.mka')]);
    expectClose((await loaded(pathOf('two.mka'), { track: 1 })).data, byFfmpeg('two.mka', '-map', '0:a:1'));
    await expectRejection(loaded(pathOf('two.mka'), { track: 'all' }), 'UNSUPPORTED', /one of its 2 tracks/);
    await expectRejection(loaded(pathOf('wma.wma'), { track: 3 }), 'UNSUPPORTED', /code \d+: Stream map/);
  });

  it('reports the damage that ffmpeg meets', async () => {
    const bytes = readFileSync(pathOf('ac3.mka'));
    const cut = bytes.subarray(0, bytes.length >> 1);
    await expectRejection(loaded(cut), 'CORRUPT', /ffmpeg met damage/);
    await expectRejection(loaded(bytes.fill(0x55, 20000, 20100)), 'CORRUPT', /ffmpeg met damage/);
  });

  it('opens nothing that a playlist names', async () => {
    const server = await serve((_, response) => response.end(readFileSync(pathOf('wma.wma'))));
    run('ffmpeg', [...CHIRP, pathOf('named.ts')]);
    for (const target of [pathOf('named.ts'), `${server.origin}/named.ts`]) {
      const hls = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${target}\n#EXT-X-ENDLIST\n`;
      // The last line keeps the list from being known for text, so that it does reach ffmpeg.
      const concat = `ffconcat version 1.0\nfile '${target}'\noption protocol_whitelist file,http,tcp\n# é\n`;
      await expectRejection(loaded(Buffer.from(hls)), 'UNKNOWN_FORMAT', /playlist/);
      await expectRejection(loaded(Buffer.from(concat)), 'UNKNOWN_FORMAT', /ffmpeg failed/);
    }
    expect(server.requests).to.eql([]);
  });

  describe('with another ffmpeg on the PATH', () => {
    const { PATH } = process.env;
    afterEach(() => (process.env.PATH = PATH));
    let count = 0;
    function install(script) {
      mkdirSync((process.env.PATH = pathOf(`bin-${count++}`)));
      const text = `#!/bin/sh\necho $$ > "$0.pid"\nPATH=${PATH}\n${script}\n`;
      if (script) writeFileSync(join(process.env.PATH, 'ffmpeg'), text, { mode: 0o755 });
    }
    function expectEnded() {
      const file = join(process.env.PATH, 'ffmpeg.pid');
      if (existsSync(file)) expect(() => process.kill(Number(readFileSync(file, 'utf8')), 0)).to.throw(/ESRCH/);
    }

    it('says that there is none', () => {
      install();
      return expectRejection(loaded(pathOf('wma.wma')), 'MISSING_CODEC', /WMA.*no ffmpeg on the PATH/);
    });

    it('quotes one that fails', () => {
      install('echo "[fatal] out of luck" >&2; exit 3');
      return expectRejection(loaded(pathOf('wma.wma')), 'UNSUPPORTED', /wma\.wma.*exit code 3: out of luck/);
    });

    it('ends one that hangs, at the time-out or on an abort', async () => {
      install('exec sleep 60');
      await expectRejection(loaded(pathOf('wma.wma'), { timeout: 200 }), 'IO', /timed out/);
      expectEnded();
      await expectRejection(loaded(pathOf('wma.wma'), { signal: AbortSignal.timeout(200) }), 'IO', /aborted/);
      expectEnded();
    });

    it('ends one that passes the limit', async () => {
      install('exec cat /dev/zero');
      await expectRejection(loaded(pathOf('wma.wma'), { limits: { values: 1000 } }), 'LIMIT', /values from ffmpeg/);
      expectEnded();
    });

    it('does not run it for what we decode', async () => {
      install('exit 1');
      expect((await loaded(new Uint8Array(8), { format: 'audio/L16;rate=8000' })).shape).to.eql([4, 1]);
    });
  });
});
