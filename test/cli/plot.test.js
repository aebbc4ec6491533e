import { inflateSync } from 'node:zlib';
import { expect } from 'chai';
import { frequencyTicks, timeAxis } from '#internal/cli/plot/axes.js';
import { Envelope } from '#internal/cli/plot/envelope.js';
import { MelColumns } from '#internal/cli/plot/mel-columns.js';
import { needs, run } from '../support/tools.js';
import { scratchFolder, tone, wav } from './command.js';

/** Where the panels of a mono plot are. */
const [LEFT, WIDTH, WAVE_MIDDLE, MEL_TOP, MEL_HEIGHT] = [100, 1200, 196, 338, 384];

function parsePng(bytes) {
  expect(bytes.toString('latin1', 0, 8)).to.equal('\x89PNG\r\n\x1a\n');
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  const rows = inflateSync(bytes.subarray(41, 41 + bytes.readUInt32BE(33)));
  expect(rows.length).to.equal(height * (1 + 3 * width));
  const pixel = (x, y) => [0, 1, 2].map((i) => rows[y * (1 + 3 * width) + 1 + 3 * x + i]);
  return { width, height, pixel, lightness: (x, y) => pixel(x, y).reduce((a, b) => a + b) };
}

describe('tfio plot', () => {
  const folder = scratchFolder();

  it('draws tones at their time, level and labelled frequency, under a default name', () => {
    const parts = [tone(160_000, { hz: 1000, gain: 0.9 }), new Int16Array(160_000), tone(160_000, { hz: 4000 })];
    folder.write('in/a b.wav', wav(Int16Array.from(parts.flatMap((part) => [...part]))));
    expect(folder.run(['plot', 'in/a b.wav'])).to.include({ status: 0, stdout: 'a b.png\n', stderr: '' });
    const { lightness } = parsePng(folder.read('a b.png'));
    const columns = [1, 3, 5].map((sixth) => LEFT + (sixth * WIDTH) / 6);
    const isInked = (level) => columns.map((x) => lightness(x, Math.round(WAVE_MIDDLE - 111 * level)) < 600);
    expect([0.95, 0.8, 0.4].map(isInked)).to.eql([
      [false, false, false],
      [true, false, false],
      [true, false, true],
    ]);
    for (const [x, hz] of [
      [columns[0], 1000],
      [columns[2], 4000],
    ]) {
      const column = Array.from({ length: MEL_HEIGHT }, (_, y) => lightness(x, MEL_TOP + y));
      const { at } = frequencyTicks(16000).find(({ label }) => label === String(hz));
      expect(column.indexOf(Math.max(...column)) + 1.5).to.be.closeTo(MEL_HEIGHT * (1 - at), 3);
    }
    expect(lightness(columns[1], MEL_TOP + 200)).to.be.below(30);
  });

  it('draws empty, silent, very short and NaN input', () => {
    for (const values of [new Int16Array(0), new Int16Array(5000), Int16Array.of(9), Float32Array.of(NaN, 3e38)]) {
      const { status, bytes, stderr } = folder.run(['plot', '-', '-o', '-'], wav(values));
      expect([status, parsePng(bytes).width]).to.eql([0, 1410]);
      expect(stderr).to.match(values instanceof Float32Array ? /NaN or infinity in 1 sample/ : /^$/);
    }
  });

  it('writes a PNG whose checksums and pixels ffmpeg accepts', function () {
    needs(this, 'ffmpeg');
    const { stdout } = folder.run(['plot', '-', '--output', 'p.png', '--json'], wav(tone(4000), { channels: 2 }));
    expect(JSON.parse(stdout)).to.include({ output: 'p.png', channels: 2, samples: 2000 });
    const bytes = folder.read('p.png');
    const args = '-v error -err_detect crccheck+explode -i - -pix_fmt rgb24 -f rawvideo -'.split(' ');
    const pixels = run('ffmpeg', args, bytes);
    const { width, height, pixel } = parsePng(bytes);
    expect(pixels.length).to.equal(3 * width * height);
    expect([...pixels.subarray(3 * (600 * width + 700)).subarray(0, 3)]).to.eql(pixel(700, 600));
  });

  it('does not replace its input', () => {
    folder.write('a.png', wav(tone(10)));
    expect(folder.run(['plot', 'a.png']).status).to.equal(2);
    expect(folder.read('a.png')).to.eql(wav(tone(10)));
  });

  it('reduces audio alike however it is cut, and shows channels that cancel', () => {
    const mono = tone(9001);
    const values = Float32Array.from({ length: 2 * mono.length }, (_, i) => (mono[i >> 1] / 32768) * (i % 2 ? -1 : 1));
    const [whole, cut] = [values.length, 2 * 77].map((step) => {
      const envelope = new Envelope(9001, 20);
      const mels = new MelColumns({ rate: 16000, channels: 2, samples: 9001 }, 20);
      for (let at = 0; at < values.length; at += step) {
        envelope.add(values.subarray(at, at + step), 1, 2);
        mels.add(values.subarray(at, at + step));
      }
      for (const meanSquare of envelope.meanSquare) expect(meanSquare).to.be.closeTo(0.125, 0.003);
      return [envelope.least, envelope.most, mels.finish()];
    });
    expect(cut).to.eql(whole);
    expect(Math.max(...whole[2])).to.equal(0);
  });

  it('labels time in round steps', () => {
    const labels = (start, duration) => timeAxis(start, duration).ticks.map(({ label }) => label);
    expect(labels(0.95, 0.65)).to.eql(['1.0', '1.1', '1.2', '1.3', '1.4', '1.5', '1.6']);
    expect(labels(0, 200)).to.eql(['0:00', '0:30', '1:00', '1:30', '2:00', '2:30', '3:00']);
    expect(labels(0, 5 * 3600).slice(0, 3)).to.eql(['0:00:00', '0:30:00', '1:00:00']);
  });
});
