import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectError } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, processWarnings, ramp, range, useFolders, wav } from './clips.js';

const CLIPS = { 'talk/a.wav': wav(0, 24_000), 'talk/café.wav': wav(1, 24_000), 'b 1.wav': wav(2, 24_000) };
const HEADER = ['path', 'offset', 'duration', 'word', 'sentence'];
const ROWS = [
  ['talk/a.wav', 0.5, 0.25, 'yes', 'She said “oui”, for 5 €'],
  ['talk/café.wav', 1.125, 1.5, 'née', 'It’s plain'],
  ['b 1.wav', 0, 2, 'yes', ''],
];
const SAMPLES = [ramp(0, 4000, 6000), ramp(1, 9000, 21_000), ramp(2, 0, 16_000)];

const objectOf = (row) => Object.fromEntries(HEADER.map((name, i) => [name, row[i]]));
const quoted = (cell) => `"${String(cell).replaceAll('"', '""')}"`;
function table(delimiter, rows = [HEADER, ...ROWS]) {
  const cellOf = (cell) => (String(cell).includes(delimiter) ? quoted(cell) : cell);
  return rows.map((row) => `${row.map(cellOf).join(delimiter)}\n`).join('');
}
const CSV = table(',');
const JSON_LINES = ROWS.map((row) => `${JSON.stringify(objectOf(row))}\n`).join('');
const decimalCommas = (text) => text.replace(/(\d)\.(\d)/g, '$1,$2');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const WINDOWS_1252 = { '“': '\x93', '”': '\x94', '’': '\x92', '€': '\x80' };

const SAVED_FORMS = {
  'clean CSV': CSV,
  TSV: table('\t'),
  'a byte-order mark': `\ufeff${CSV}`,
  "Excel's Unicode text": utf16(`\ufeff${table('\t').replace(/She.*/, quoted).replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': utf16(`\ufeff${CSV}`).swap16(),
  'UTF-16 without a mark': utf16(CSV),
  'Windows-1252': Buffer.from(
    CSV.replace(/[“”’€]/g, (mark) => WINDOWS_1252[mark]),
    'latin1',
  ),
  'semicolons and decimal commas': decimalCommas(table(';')),
  'tabs and decimal commas': decimalCommas(table('\t')),
  "Excel's sep line": `sep=;\n${table(';')}`,
  'empty rows': `\n${CSV.replaceAll('\n', '\n\n,,,,\n  \n')}`,
  'a title above the header': `Audio\nThe "best clips; 2024, spring\nFile,words.csv,,,\n\n${CSV}`,
  'a title with more words than the header': `Audio, path, file, name, and, more\n${CSV}`,
  backslashes: CSV.replaceAll('/', '\\'),
  'line ends of Windows': CSV.replaceAll('\n', '\r\n'),
  'line ends of the old Mac OS, and none at the end': CSV.trimEnd().replaceAll('\n', '\r'),
  'every cell quoted': table(
    ',',
    [HEADER, ...ROWS].map((row) => row.map((cell) => `<${cell}>`.replace(',', '§'))),
  )
    .replace(/[<>]/g, '"')
    .replace('§', ','),
  'spaces after the commas': CSV.replace(/,(?! )/g, ', '),
  'empty columns at either end': CSV.replace(/^.+$/gm, ',$&,,'),
  'two files joined': table(',', [HEADER, ROWS[0]]) + `\ufeff${table(',', [HEADER, ...ROWS.slice(1)])}`,
  'times as on a clock': CSV.replace('1.125', '0:00:01.125'),
  'JSON Lines': JSON_LINES,
  'JSON Lines from Windows': utf16(`\ufeff${JSON_LINES.replaceAll('/', '\\\\').replaceAll('\n', '\r\n\r\n')}`),
  'a JSON array': JSON.stringify(ROWS.map(objectOf), null, 2),
  'an object around a JSON array': JSON.stringify({ data: ROWS.map(objectOf) }),
};

describe('datasetFromManifest', () => {
  const folderOf = useFolders();
  const serve = useServers();
  const open = (manifest, options, files = CLIPS, name = 'list.csv') =>
    audio.datasetFromManifest(join(folderOf({ ...files, [name]: manifest }), name), { workers: 0, ...options });
  const samplesOf = async (clips) => (await collect(clips)).map(({ audio }) => audio.data);
  const rowsOf = async (clips) => (await collect(clips)).map(({ row }) => row);

  for (const [form, manifest] of Object.entries(SAVED_FORMS)) {
    it(`reads ${form}`, async () => {
      const clips = open(manifest, {}, CLIPS, form.includes('JSON') ? 'list.json' : 'list.csv');
      expect(await samplesOf(clips)).to.eql(SAMPLES);
      expect(await rowsOf(clips)).to.eql(ROWS.map(objectOf));
    });
  }

  it("takes the quotation marks in Common Voice's sentences as text", async () => {
    for (const sentences of [
      ['"It opens here', 'goes on', 'and closes here"'],
      ['"Never closed', 'plain', 'plain'],
      ['"Yes," he said', 'a 12" record', '"Hello, you"'],
      ['"All of it."', 'plain', 'plain'],
    ]) {
      const rows = sentences.map((sentence, id) => [`speaker${id}`, `${id}.mp3`, sentence, '']);
      const files = Object.fromEntries(range(3).map((id) => [`clips/${id}.mp3`, wav(id)]));
      const clips = open(table('\t', [['client_id', 'path', 'sentence', 'age'], ...rows]), {}, files, 'train.tsv');
      expect((await rowsOf(clips)).map(({ sentence }) => sentence)).to.eql(sentences);
    }
  });

  it('keeps the marks around a whole sentence, unless a spreadsheet may have put them there', async () => {
    const sentencesOf = async (...cells) => {
      const rows = await rowsOf(open(`path\tsentence\n${cells.map((cell) => `b 1.wav\t${cell}\n`).join('')}`));
      return rows.map(({ sentence }) => sentence);
    };
    expect(await sentencesOf('"Go, now."', 'Yes, he said')).to.eql(['"Go, now."', 'Yes, he said']);
    expect(await sentencesOf('"""Go"""', 'Yes, he said')).to.eql(['"Go"', 'Yes, he said']);
    expect(await sentencesOf('"Go\nnow"', 'Yes, he said')).to.eql(['Go\nnow', 'Yes, he said']);
  });

  it('tells the header from a title by the file below it', async () => {
    expect(await rowsOf(open('Audio\nfile\nb 1.wav'))).to.eql([{ file: 'b 1.wav' }]);
    for (const title of ['Audio, by speaker\n', 'File,export.xlsx\nDate,2024\n\n', '']) {
      const rows = await rowsOf(open(`${title}path,speaker.name\nb 1.wav,Ann`));
      expect(rows).to.eql([{ path: 'b 1.wav', 'speaker.name': 'Ann' }]);
    }
  });

  it('refuses a row whose empty last cell a stray comma has pushed out', () => {
    const manifest = 'path,offset,duration,note\nb 1.wav,0,1,\nb 1.wav,1,5,2,\n';
    expectError(() => open(manifest), 'INVALID_ARGUMENT', /line 3: it has 5 cells/);
  });

  it("reads French in Windows-1252, and Python's NaN", async () => {
    const text = '«\xa0créé\xa0»';
    expect((await rowsOf(open(Buffer.from(`path;text\nb 1.wav;${text}`, 'latin1'))))[0].text).to.equal(text);
    const rows = await rowsOf(open('{"path": "b 1.wav", "text": "\\"NaN", "score": NaN}\n'.repeat(2)));
    expect(rows[1]).to.eql({ path: 'b 1.wav', text: '"NaN', score: null });
  });

  it("finds UrbanSound8K's slices in their folds, and does not cut them again", async () => {
    const manifest =
      'slice_file_name,fsID,start,end,fold,class\n7-3.wav,7,0.005,4.005,5,dog\n8-2.wav,8,58.5,62.5,10,drill';
    for (const [first, second] of [
      ['audio/fold5', 'audio/fold10'],
      ['metadata', 'metadata'],
    ]) {
      const files = { [`${first}/7-3.wav`]: wav(0), [`${second}/8-2.wav`]: wav(1) };
      const clips = open(manifest, {}, files, 'metadata/UrbanSound8K.csv');
      expect(await samplesOf(clips)).to.eql([ramp(0, 0, 100), ramp(1, 0, 100)]);
    }
  });

  it('reads quoted line breaks, and marks inside a cell of CSV', async () => {
    const rows = await rowsOf(open('text,path\n"two, or\nso, ""lines""",b 1.wav\na 12" record,b 1.wav\n'));
    expect(rows.map(({ text }) => text)).to.eql(['two, or\nso, "lines"', 'a 12" record']);
  });

  it('finds the column of paths under its usual names, in any letter case', async () => {
    for (const name of ['PATH', 'File', 'filename', 'File_Name', 'audio', 'audio_filepath', 'Wav']) {
      expect(await samplesOf(open(`,${name},format\n0,b 1.wav,wav\n`, { stop: 2 }))).to.eql([ramp(2, 0, 2)]);
    }
    expect(await samplesOf(open('path\nb 1.wav\n', { stop: 2 }))).to.eql([ramp(2, 0, 2)]);
    expect(await samplesOf(open('path,Noisy\nx.wav,b 1.wav\n', { audio: 'noisy', stop: 2 }))).to.eql([ramp(2, 0, 2)]);
  });

  it('finds the files beside it, in clips/ or audio/, or under root', async () => {
    const layouts = [
      ['a.wav', 'list.csv'],
      ['clips/a.wav', 'list.csv'],
      ['audio/a.wav', 'list.csv'],
      ['audio/a.wav', 'meta/list.csv'],
    ];
    for (const [file, name] of layouts) {
      expect(await samplesOf(open('file\na.wav', {}, { [file]: wav(3) }, name))).to.eql([ramp(3, 0, 100)]);
    }
    const root = folderOf({ 'a.wav': wav(4) });
    for (const [path, options] of [
      ['a.wav', { root }],
      ['a.wav', { root: pathToFileURL(root) }],
      [join(root, 'a.wav')],
    ]) {
      expect(await samplesOf(open(`file\n${path}`, options))).to.eql([ramp(4, 0, 100)]);
    }
    const twice = { 'clips/a.wav': wav(0), 'audio/a.wav': wav(1) };
    expectError(() => open('file\na.wav', {}, twice), 'INVALID_ARGUMENT', /both in .*root option/);
  });

  it('reads a manifest and its files from a server', async () => {
    const files = { '/set/list.csv': Buffer.from('file\na #1?.wav\n'), '/set/a%20%231%3F.wav': wav(5) };
    const server = await serve((request, response) =>
      sendBytes(request, response, files[request.url.replace('?key', '')]),
    );
    const clips = await audio.datasetFromManifest(`${server.origin}/set/list.csv`, { headers: { key: 'k' } });
    expect(await samplesOf(clips)).to.eql([ramp(5, 0, 100)]);
    expect(await samplesOf(open('file\na #1?.wav', { root: `${server.origin}/set?key` }))).to.eql([ramp(5, 0, 100)]);
    expect(server.requests[2].url).to.match(/\.wav\?key$/);
    expect(server.requests.map(({ headers }) => headers.key)).to.eql(['k', 'k', undefined]);
  });

  it('selects a segment by offset and duration or by start and end, but not by a duration alone', async () => {
    const cases = [
      ['Start,End,duration', '1,1.5,3', {}, 8000, 12_000],
      ['offset,source', '2.5,radio', {}, 20_000, 24_000],
      ['offset,duration', ',0.5', {}, 0, 24_000],
      ['duration,end', '0.5,n/a', {}, 0, 24_000],
      ['start,end', '40,44', { segments: false }, 0, 24_000],
      ['start,stop', '5,9', { segments: 'samples' }, 5, 9],
    ];
    for (const [names, cells, options, from, to] of cases) {
      expect(await samplesOf(open(`file,${names}\nb 1.wav,${cells}`, options))).to.eql([ramp(2, from, to)]);
    }
  });

  it('gives labelled batches as a folder does, with the same split', async () => {
    const names = range(10)
      .map((id) => `${id % 2 ? 'up' : 'down'}/${id}.wav`)
      .sort();
    const files = Object.fromEntries(names.map((name, id) => [name, wav(id, 4)]));
    const folder = folderOf({
      ...files,
      'list.csv': `path,Word\n${names.map((name) => `${name},${name.split('/')[0]}`).join('\n')}`,
    });
    const options = {
      workers: 0,
      seed: 2,
      batchSize: 3,
      labelMode: 'categorical',
      validationSplit: 0.3,
      subset: 'both',
    };
    const facts = (pair) =>
      Promise.all(pair.map(async (side) => [side.classNames, side.filePaths, side.size, await collect(side)]));
    const fromManifest = audio.datasetFromManifest(join(folder, 'list.csv'), { ...options, label: 'word' });
    expect(await facts(fromManifest)).to.eql(await facts(audio.datasetFromDirectory(folder, options)));
  });

  it('sorts numbered classes by value, and lets classNames choose', async () => {
    const manifest = 'file,target\nb 1.wav,10\nb 1.wav,2\nb 1.wav,1\n';
    const labelsOf = async (clips) => [clips.classNames, [...(await collect(clips))[0].ys.data]];
    const options = { label: 'target', shuffle: false, stop: 1 };
    expect(await labelsOf(open(manifest, options))).to.eql([
      ['1', '2', '10'],
      [2, 1, 0],
    ]);
    expect(await labelsOf(open(manifest, { ...options, classNames: ['2', '10'] }))).to.eql([
      ['2', '10'],
      [1, 0],
    ]);
    const warnings = await processWarnings(() => open(manifest, { ...options, classNames: ['2', 'ten'], lable: 1 }));
    expect(warnings.join('\n')).to.match(/lable.*nearest is label\n.*no clip has the label "ten"/);
  });

  it('warns of labels that look like two spellings of one', async () => {
    const warnings = await processWarnings(() => open('file,word\na.wav,dog\nb.wav,Dog', { label: 'word' }));
    expect(warnings.join('\n')).to.match(/^.*"Dog" and "dog" are taken as two classes.*$/);
  });

  it('reads another code page if it is named', async () => {
    const manifest = Buffer.from('file,word\nb 1.wav,\xf1\xeb\xee\xe2\xee\n', 'latin1');
    expectError(() => open(manifest), 'INVALID_ARGUMENT', /line 2: .*encoding option/);
    expect(open(manifest, { label: 'word', encoding: 'windows-1251' }).classNames).to.eql(['слово']);
  });

  it('refuses what is ambiguous or broken, with the line and the cause', () => {
    const cases = [
      ['a.wav,yes\nb.wav,no', /line 1: none of the columns "a\.wav", "yes".*audio option/],
      ['path,file\na.wav,b.wav', /line 2: both path and file/],
      ['path,word,word\na.wav,x,y', /line 1: two columns are called "word"/],
      ['path,offset,duration\n\na.wav,0,5,1,5', /line 3: it has 5 cells, but the header on line 1 has 3/],
      ['path,word,text\na.wav,"one\ntwo",x\nb.wav,no', /line 4: it has 2 cells/],
      ['path,word\na.wav,x\nb.wav,"yes\nc.wav,no', /line 3: a quotation mark/],
      ['path,word\na.wav,"yes\nb.wav,no"', /line 2: a quotation mark/],
      ['path,offset\na.wav,"1,250"', /line 2: .*"1,250".*thousands/],
      ['path;offset\na.wav;0,5\nb.wav;1.250', /line 3: .*"1\.250".*thousands/],
      ['path,offset\na.wav,soon', /line 2: its offset, "soon", is not a time/],
      ['{"path": "a.wav", "offset": -1}', /line 1: its offset, -1, is not a time/],
      ['path,start,end\na.wav,2,1', /line 2: its end, 1, is before its start/],
      ['path,start,stop\na.wav,0,16000', /line 2: .*in seconds or in samples/],
      ['path,start,offset\na.wav,0,1', /line 2: both offset and start/],
      ['path,word\n,yes', /line 2: its path .* empty/],
      ['path,word\na.wav,yes\nb.wav,', /line 3: its word .* empty/, { label: 'word' }],
      ['path,word\na.wav,yes', /no column "class" among "path", "word"/, { label: 'class' }],
      ['{"path": "a.wav"}\n\n{"path": "b.w', /line 3: it is not valid JSON/],
      [Buffer.concat([Buffer.from('path\né.wav\n'), Buffer.from('é.wav', 'latin1')]), /line 3: .*not valid utf-8/],
      ['path,word\n', /it has no rows/],
      [wav(0), /it is not text/],
    ];
    for (const [manifest, pattern, options] of cases) {
      expect(expectError(() => open(manifest, options, {}), 'INVALID_ARGUMENT', pattern).source).to.match(/list\.csv$/);
    }
    expectError(() => audio.datasetFromManifest('missing.csv'), 'IO', /^missing\.csv: /);
  });
});
