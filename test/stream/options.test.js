import { stream } from '../../dist/index.js';
import { expectError, expectRejection } from '../support/assertions.js';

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
