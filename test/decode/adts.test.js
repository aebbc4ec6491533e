import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError } from '../support/assertions.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { adtsFrames, bytesOf } from '../support/mp4.js';

const FRAME = 1024;
const mono = fixture('aac/mono.aac');
const frames = adtsFrames(mono);

describe('ADTS', () => {
  /** The fixture tests compare this with ffmpeg. */
  let reference;
  before(() => (reference = decoded(mono).data));

  const both = (bytes) => {
    const whole = decoded(bytes);
    expectClose(streamed(bytes, [100]).data, whole.data);
    return whole;
  };

  it('passes over tags anywhere', () => {
    const id3 = bytesOf('ID3\x04\0\0\0\0\0\x40', mono.subarray(0, 64));
    const { data, warnings } = both(bytesOf(id3, frames.slice(0, 9), id3, frames.slice(9), 'TAG', Buffer.alloc(125)));
    expectClose(data, reference);
    expect(warnings).to.deep.equal([]);
    expect(audio.info(fixture('aac/tagged.aac')).tags).to.include({ title: 'Sweep' });
  });

  it('joins a capture in the middle of a frame', () => {
    expectClose(both(mono.subarray(50)).data.subarray(FRAME), reference.subarray(2 * FRAME));
  });

  it('drops and reports a last frame that is cut off', () => {
    const { data, warnings } = both(mono.subarray(0, -2));
    expectClose(data, reference.subarray(0, -FRAME));
    expect(warnings.join()).to.match(/cut off/);
  });

  it('puts silence in place of an unreadable frame', () => {
    const bytes = bytesOf(frames.with(12, Buffer.alloc(frames[12].length, 0x33)));
    const { data, warnings } = both(bytes);
    expect(warnings.join()).to.match(/cannot be read/);
    expectClose(data.subarray(14 * FRAME), reference.subarray(14 * FRAME));
    expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', /ADTS/);
  });

  it('makes tracks of a change of format', () => {
    const stereo = fixture('aac/stereo.aac');
    const bytes = bytesOf(mono, stereo);
    expectError(() => audio.decode(bytes), 'UNSUPPORTED', /changes from 16000 Hz/);
    expectClose(decoded(bytes, { track: 1 }).data, decoded(stereo).data);
  });

  it('goes by the frames when the header has the wrong one of mono and stereo', () => {
    const relabelled = adtsFrames(Buffer.from(mono)).map((frame) => frame.fill(frame[3] ^ 0xc0, 3, 4));
    expectClose(decoded(bytesOf(relabelled)).data, reference);
  });

  it('says when no frame describes the channels', () => {
    const later = adtsFrames(fixture('aac/program-config.aac')).slice(1);
    expectError(() => audio.decode(bytesOf(later)), 'CORRUPT', /program config/);
  });
});
