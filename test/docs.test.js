import { execFileSync, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import * as tfio from '../dist/index.js';
import { member, tar } from './data/shard-files.js';
import { fixture } from './support/fixtures.js';
import { TONES, writeToneModel } from './support/graph-models.js';

const RATE = 16000;
const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8').replaceAll('\r\n', '\n');
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const pages = [...readdirSync(root).filter((name) => name.endsWith('.md')), ...filesIn('docs', '.md')];

/** The fenced `js` blocks and `@example`s of a page or of a source file's comments. */
function examplesIn(path) {
  const text = path.endsWith('.md') ? read(path) : read(path).replace(/^ *\*( |$)/gm, '');
  const found = text.matchAll(/^ *```js\n([^]*?)^ *```$|^@example\n(?!```)([^]*?)^(?= *\*\/|@)/gm);
  return Array.from(found, ({ 1: fenced, 2: bare, index }) => ({
    place: `${path}:${text.slice(0, index).split('\n').length}`,
    code: fenced ?? bare,
    // A complete program starts with the name to save it under.
    program: /^\/\/ (\S+\.mjs)\n/.exec(fenced)?.[1],
  }));
}

/** A buzz that swells and fades like syllables. */
function voice(seconds, pitch) {
  const harmonics = (time) => [1, 2, 3, 5].reduce((sum, n) => sum + Math.sin(2 * Math.PI * n * pitch * time) / n, 0);
  const sample = (_, i) => 0.3 * Math.sin((2 * Math.PI * i) / RATE) ** 2 * harmonics(i / RATE);
  return tf.tensor2d(Float32Array.from({ length: seconds * RATE }, sample), [seconds * RATE, 1]);
}

/** Fills a folder with the files that examples may read. */
async function writeRecordings(folder) {
  const { encodeWav, encodeFlac, encodeMp3, encodeVorbis, encodeAac } = tfio.audio;
  let manifest = 'path,word\n';
  for (const [index, word] of ['no', 'yes'].entries()) {
    mkdirSync(join(folder, 'words', word), { recursive: true });
    const members = [];
    for (let take = 0; take < 5; take++) {
      const clip = tf.tidy(() => encodeWav(voice(1, 120 + 150 * index + 10 * take), RATE));
      writeFileSync(join(folder, 'words', word, `${take}.wav`), clip);
      manifest += `words/${word}/${take}.wav,${word}\n`;
      const fields = { wav: clip, cls: String(index), json: JSON.stringify({ word }) };
      members.push(...Object.entries(fields).map(([name, value]) => member(`${word}/${take}.${name}`, value)));
    }
    writeFileSync(join(folder, `words-${index}.tar`), tar(members));
  }
  writeFileSync(join(folder, 'words.csv'), manifest);
  const speech = voice(2, 140);
  const encoders = { wav: encodeWav, flac: encodeFlac, mp3: encodeMp3, ogg: encodeVorbis, m4a: encodeAac };
  for (const [extension, encode] of Object.entries(encoders)) {
    writeFileSync(join(folder, `speech.${extension}`), await encode(speech, RATE));
  }
  speech.dispose();
  writeToneModel(join(folder, 'keyword-model'));
  writeFileSync(join(folder, 'speech.opus'), fixture('ogg/opus-voice.opus'));
}

/** A folder in which the package and TensorFlow.js can be imported. */
function emptyProject() {
  const folder = mkdtempSync(join(tmpdir(), 'tfio-docs-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/tfjs-audio-io'), 'junction');
  symlinkSync(join(root, 'node_modules/@tensorflow'), join(folder, 'node_modules/@tensorflow'), 'junction');
  return folder;
}

/** One process for many examples, since TensorFlow.js is slow to load. An example that fails ends it. */
class Runner {
  child = fork(fileURLToPath(new URL('support/example-runner.js', import.meta.url)), {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  closed = once(this.child, 'close');
  isReady = true;

  async run(path) {
    this.isReady = false;
    let errors = '';
    this.child.stderr.removeAllListeners('data').on('data', (text) => (errors += text));
    this.child.send(path);
    const [outcome] = await Promise.race([once(this.child, 'message'), this.closed]);
    if (outcome !== 'done') throw new Error(errors);
    this.isReady = true;
  }

  async close() {
    this.child.kill();
    await this.closed;
  }
}

describe('the examples in the manual and in doc comments', () => {
  const examples = [...pages, ...filesIn('src', '.ts')].flatMap(examplesIn);
  let scratch;
  let runner;

  before(async () => {
    runner = new Runner();
    scratch = emptyProject();
    await writeRecordings(join(scratch, 'recordings'));
  });

  after(async () => {
    await runner.close();
    rmSync(scratch, { recursive: true });
  });

  it('are all found', () => {
    const marks = [...pages, ...filesIn('src', '.ts')].flatMap(
      (path) => read(path).match(/```(js|javascript)$|@example(?!\n.*```)/gm) ?? [],
    );
    expect(examples.length).to.equal(marks.length).and.above(0);
  });

  for (const [index, { place, code }] of examples.filter(({ program }) => !program).entries()) {
    it(`run: ${place}`, async () => {
      const path = join(scratch, String(index), 'example.mjs');
      cpSync(join(scratch, 'recordings'), dirname(path), { recursive: true });
      writeFileSync(path, code);
      if (!runner.isReady) runner = await runner.close().then(() => new Runner());
      await runner.run(path);
    });
  }
});

describe('the complete programs of the README and the recipes', () => {
  const programs = pages.flatMap(examplesIn).filter(({ program }) => program);
  const { encodeFlac, encodeMp3, encodeWav } = tfio.audio;
  const tone = (hertz, seconds) =>
    Float32Array.from({ length: seconds * RATE }, (_, i) => 0.3 * Math.sin((2 * Math.PI * hertz * i) / RATE));
  let folder;
  const save = (name, content) => writeFileSync(join(folder, name), content);
  const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
  const evaluate = (code) => node('--input-type=module', '-e', code);

  before(async () => {
    folder = emptyProject();
    for (const { program, code } of programs) save(program, code);
    save('speech.mp3', await encodeMp3(tone(1000, 2), RATE));
  });

  after(() => rmSync(folder, { recursive: true }));

  it('are all run here', () => {
    const names = programs.map(({ program }) => program.replace('.mjs', ''));
    expect(names).to.have.members(['first', 'more', 'whisper', 'common-voice', 'keywords', 'upload']);
  });

  it('print the shapes of a file and its features', () => {
    expect(node('first.mjs')).to.equal('[ 32000, 1 ] [ 1, 200, 80 ]\n');
  });

  it('read a slice, a batch and a stream', () => {
    expect(node('more.mjs')).to.match(/^\[ 16000, 1 \]\n\[ 1, 200, 80, 1 \]\n0 \d+\n/);
  });

  it("give Whisper's features band by band", () => {
    const printed = evaluate(`import { features } from './whisper.mjs';
      const bands = Array.from({ length: 80 }, (_, band) => features[band * 3000 + 100]);
      console.log(bands.indexOf(Math.max(...bands)));`);
    // 1 kHz is 15 on Slaney's scale and 8 kHz is 45.25, so it is nearest to the 27th of 80 centres.
    expect(printed).to.equal('[ 1, 80, 3000 ]\n26\n');
  });

  it('read Common Voice, and skip a missing clip', () => {
    mkdirSync(join(folder, 'en/clips'), { recursive: true });
    for (const name of ['a', 'b']) cpSync(join(folder, 'speech.mp3'), join(folder, `en/clips/${name}.mp3`));
    const rows = ['a', 'b', 'missing'].map((name) => `7\t${name}.mp3\t"Yes," she said.\t2\n`);
    save('en/train.tsv', `client_id\tpath\tsentence\tup_votes\n${rows.join('')}`);
    expect(node('common-voice.mjs')).to.equal('[ 2, 200, 80, 1 ] 200 "Yes," she said.\n');
  });

  it('spot a keyword in a stream', () => {
    writeToneModel(join(folder, 'model'));
    save('no.wav', encodeWav(tone(TONES.no, 1), RATE));
    const printed = evaluate(`import { readFileSync } from 'node:fs';
      import * as tf from '@tensorflow/tfjs';
      import * as tfio from 'tfjs-audio-io';
      import { keywordsIn } from './keywords.mjs';
      const weights = new Uint8Array(readFileSync('model/weights.bin')).buffer;
      const model = tf.loadGraphModelSync([JSON.parse(readFileSync('model/model.json')), weights]);
      for await (const { word, timestamp } of keywordsIn(tfio.stream.play('no.wav'), model)) console.log(word, timestamp);`);
    expect(printed).to.equal('no 0\n');
  });

  it('serve uploads, and refuse each kind of bad one', async () => {
    const server = spawn(process.execPath, ['upload.mjs'], { cwd: folder, env: { ...process.env, PORT: '0' } });
    const closed = once(server, 'close');
    try {
      const [url] = await once(createInterface(server.stdout), 'line');
      const post = async (body) => {
        const response = await fetch(url, { method: 'POST', body });
        return `${response.status} ${await response.text()}`;
      };
      const speech = readFileSync(join(folder, 'speech.mp3'));
      expect(await post(new Uint8Array(21 * 2 ** 20))).to.match(/^413 .*size of the stream/);
      expect(await post(await encodeFlac(new Float32Array(301 * 100), 100))).to.match(/^413 .*limit of 4800000/);
      expect(await post('<html></html>')).to.match(/^415 .*HTML/);
      expect(await post(speech.subarray(0, -1000))).to.match(/^422 /);
      expect(await post(speech)).to.equal('200 {"seconds":2}');
    } finally {
      server.kill();
      await closed;
    }
  });
});

describe('the links in the manual', () => {
  const prose = (path) => read(path).replace(/^ *```[^]*?^ *```$/gm, '');
  const anchorsOf = (path) =>
    Array.from(prose(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );

  for (const page of pages) {
    it(`lead somewhere: ${page}`, () => {
      const links = prose(page)
        .replace(/`[^`\n]*`/g, '')
        .matchAll(/\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)/g);
      const broken = [...links].filter(([, file, anchor]) => {
        const path = file ? join(dirname(page), file) : page;
        return !existsSync(join(root, path)) || (anchor && path.endsWith('.md') && !anchorsOf(path).includes(anchor));
      });
      expect(broken.map(([link]) => link)).to.eql([]);
    });
  }
});
