import { expect } from 'chai';
import { expectClose } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { floats, needs, run } from '../support/tools.js';
import { fixture, scratchFolder } from './command.js';

describe('the decoders that the command can be told to use', () => {
  const folder = scratchFolder();
  const converted = (...args) => decoded(folder.run(['convert', ...args, '-', '-f', 'wav', '--float']).bytes).data;

  it('include the reference engine', () => {
    const bytes = fixture('mpeg/cbr.mp3');
    folder.write('a.mp3', bytes);
    expectClose(converted('a.mp3', '--engine', 'reference'), decoded(bytes, { engine: 'reference' }).data);
    expect(converted('a.mp3')).not.to.eql(converted('a.mp3', '--engine', 'reference'));
  });

  it('include ffmpeg, which a refusal names', function () {
    needs(this, 'ffmpeg');
    const path = `${folder.path}/a.wma`;
    run('ffmpeg', ['-f', 'lavfi', '-i', 'sine=440:d=1', path]);
    expect(folder.run(['info', 'a.wma']).stderr).to.match(/WMA.*Add --ffmpeg/);
    const [facts] = JSON.parse(folder.run(['info', 'a.wma', '--ffmpeg', '--json']).stdout);
    expect(facts).to.include({ container: 'asf', codec: 'wmav2', rate: 44100 });
    const expected = floats(run('ffmpeg', ['-i', path, '-f', 'f32le', '-']));
    expectClose(converted('a.wma', '--ffmpeg', '--start', '0.5'), expected.subarray(22050));
    run('ffmpeg', ['-i', path, '-c:a', 'copy', `${folder.path}/b.avi`]);
    run('ffmpeg', ['-i', path, '-c:a', 'mp2', `${folder.path}/c.ts`]);
    const report = JSON.parse(folder.run(['check', '.', '--ffmpeg', '--json']).stdout);
    expect([report.sound, Object.keys(report.codecs).sort().reverse()]).to.eql([3, ['wmav2', 'mp2']]);
  });
});
