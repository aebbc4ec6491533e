import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { audio, stream } from '../../dist/index.js';
import { MAIN } from '../cli/command.js';
import { expectClose, expectError } from '../support/assertions.js';
import { floats, needs, run } from '../support/tools.js';
import { block, collect, generate, samplesOf, scratchFolder } from './blocks.js';

const LAYOUTS = {
  2.1: ['FL', 'FR', 'LFE'],
  '4.0': ['FL', 'FR', 'FC', 'BC'],
  3.1: ['FL', 'FR', 'FC', 'LFE'],
  '5.1(side)': ['FL', 'FR', 'FC', 'LFE', 'SL', 'SR'],
  '7.1(wide)': ['FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'FLC', 'FRC'],
};
const frameOf = (values, channelLayout) => block(values, { channels: values.length, channelLayout });

describe('stated speakers', () => {
  const path = scratchFolder();

  for (const [name, channelLayout] of Object.entries(LAYOUTS)) {
    it(`of ${name} pass through wavSink and tfio convert, and are mixed as ffmpeg mixes them`, async function () {
      needs(this, 'ffmpeg');
      const channels = channelLayout.length;
      const data = generate(200, channels, (i, channel) => Math.sin(i * (channel + 1) * 0.1));
      const input = block(data, { channels, channelLayout, rate: 8000 });
      await ReadableStream.from([input]).pipeTo(stream.wavSink(path('a.wav'), { float: true }));
      run(process.execPath, [MAIN, 'convert', path('a.wav'), path('b.wav')]);
      const entries = ['-show_entries', 'stream=channel_layout', '-of', 'default=nk=1:nw=1'];
      expect(String(run('ffprobe', ['-v', 'error', ...entries, path('b.wav')])).trim()).to.equal(name);
      const filter = ['-af', 'aresample=ochl=stereo:rematrix_maxval=1', '-f', 'f32le', '-'];
      const expected = floats(run('ffmpeg', ['-v', 'error', '-i', path('b.wav'), ...filter]));
      for (const blocks of [
        stream.play(path('b.wav')).pipeThrough(stream.convert({ channels: 2 })),
        stream.mix([audio.decodeStream([readFileSync(path('b.wav'))])], { channels: 2 }),
      ]) {
        expectClose(samplesOf(await collect(blocks)), expected, 1e-6);
      }
    });
  }

  it('put a centre in the centre, and keep an LFE out of it', async () => {
    const [centred] = new stream.Converter({ channels: 2 }).push(frameOf([0, 0, 1, 0], LAYOUTS['4.0']));
    expect(centred.data[0]).to.equal(centred.data[1]).and.be.above(0.3);
    expect(stream.channelMatrix(LAYOUTS[2.1], 1)).to.deep.equal([[0.5, 0.5, 0]]);
    const [mixed] = await collect(stream.mix([[frameOf([0, 0, 1], LAYOUTS[2.1])], [block([0.5])]]));
    expect([[...mixed.data], mixed.channelLayout]).to.deep.equal([[0.5, 0.5, 1], LAYOUTS[2.1]]);
  });

  it('stay with the blocks through resampling, aligning and cutting', async () => {
    const input = block(new Float32Array(3000), { channels: 3, channelLayout: LAYOUTS[2.1] });
    const blocks = ReadableStream.from([input]).pipeThrough(stream.convert({ rate: 500, channels: 3 }));
    const sink = stream.windows(blocks.pipeThrough(stream.align()), { frameLength: 500 });
    const { audio: window, channelLayout } = await sink.pull();
    window.dispose();
    expect(channelLayout).to.deep.equal(LAYOUTS[2.1]);
  });

  it('are checked', () => {
    expectError(() => new stream.Converter().push(frameOf([0], ['left'])), 'INVALID_ARGUMENT', /channelLayout/);
    expectError(() => stream.convert({ channelLayout: ['BL', 'BR'] }), 'INVALID_ARGUMENT', /'FC', or/);
    expectError(() => stream.convert({ channelLayout: ['FC'], channels: 2 }), 'INVALID_ARGUMENT', /each channel/);
  });

  it('stay with their own audio across a change of rate', () => {
    const converter = new stream.Converter({ rate: 8000 });
    const part = (channelLayout, rate, timestamp) =>
      converter.push(block(new Float32Array(3 * rate), { channels: 3, channelLayout, rate, timestamp }));
    const blocks = [...part(LAYOUTS[2.1], 16000, 0), ...part(['FL', 'FR', 'FC'], 12000, 1), ...converter.flush()];
    for (const { position, channelLayout } of blocks) expect(channelLayout[2]).to.equal(position < 8000 ? 'LFE' : 'FC');
  });
});
