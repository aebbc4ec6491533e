import { expect } from 'chai';
import { once } from 'node:events';
import { audio, stream } from '../../dist/index.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { collect } from './blocks.js';

describe('an option that a stream part lacks', () => {
  for (const [name, call] of Object.entries({
    align: (options) => stream.align(options),
    convert: (options) => stream.convert(options),
    follow: (options) => stream.follow('a.wav', options),
    mix: (options) => stream.mix([], options),
    'an input of mix': (options) => stream.mix([{ source: [], ...options }]),
    Mixer: (options) => new stream.Mixer(options),
    'an input of Mixer': (options) => new stream.Mixer().add(options),
    windows: (options) => stream.windows([], { frameLength: 1, ...options }),
    WindowCutter: (options) => new stream.WindowCutter({ frameLength: 1, ...options }),
    wavSink: (options) => stream.wavSink('a.wav', options),
    deviceSink: (options) => stream.deviceSink({ write() {} }, options),
    pcmDevice: (options) => stream.pcmDevice(new WritableStream(), options),
  })) {
    it(`is refused by ${name}`, () => {
      expectError(() => call({ sampleRate: 8000 }), 'INVALID_ARGUMENT', /each option.*"sampleRate"/);
    });
  }

  it('is refused by pull, which would otherwise wait for ever', () => {
    const sink = stream.windows(new ReadableStream(), { frameLength: 1 });
    return expectRejection(sink.pull({ timeoutMs: 1 }), 'INVALID_ARGUMENT', /"timeout", but got "timeoutMs"/);
  });

  it('includes an onError that is not a function', () => {
    expectError(() => stream.mix([{ source: [], onError: 'skip' }]), 'INVALID_ARGUMENT', /onError/);
  });
});

describe('an option of live decoding', () => {
  for (const [call, message] of [
    [() => audio.decodeStream([], { samplerat: 1 }), /no option samplerat,/],
    [() => new stream.PushDecoder({ monno: true }), /monno.*nearest is mono/],
    [() => new stream.PacketDecoder({ codec: 'opus', chanels: 1 }), /nearest is channels/],
    [() => stream.play('a.wav', { lops: 1 }), /nearest is loops/],
    [() => audio.decodeStream([], { offset: 1 }), /offset does not apply.*stream.play/],
    [() => new stream.PushDecoder({ duration: NaN }), /duration does not apply/],
  ]) {
    it(`that is ignored gives the warning ${message}`, async () => {
      const warned = once(process, 'warning');
      call();
      expect((await warned)[0].message).to.match(message);
    });
  }

  it('chooses the engine', () => {
    const bytes = fixture('mpeg/vbr.mp3');
    for (const engine of ['fast', 'reference']) {
      expectClose(streamed(bytes, [999], { engine }).data, decoded(bytes, { engine }).data);
    }
  });
});

describe('an aborted part', () => {
  const stalled = () => new ReadableStream();
  for (const [name, start] of Object.entries({
    decodeStream: (signal) => collect(audio.decodeStream(stalled(), { signal })),
    play: (signal) => collect(stream.play({ size: 1000, read: () => new Promise(() => {}) }, { signal })),
    follow: (signal) => collect(stream.follow(new URL(import.meta.url), { signal })),
    mix: (signal) => collect(stream.mix([stalled()], { signal })),
    windows: (signal) => stream.windows(stalled(), { frameLength: 1, signal }).pull(),
    deviceSink: (signal) => stalled().pipeTo(stream.deviceSink({ write() {} }, { signal })),
  })) {
    it(`gives an IO error whose cause is the signal's reason: ${name}`, async () => {
      const later = new AbortController();
      setTimeout(() => later.abort('enough'), 5);
      for (const signal of [later.signal, AbortSignal.abort('enough')]) {
        expect((await expectRejection(start(signal), 'IO', /aborted/)).cause).to.equal('enough');
      }
    });
  }
});
