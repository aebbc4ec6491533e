import { expect } from 'chai';
import { openSource, openSourceSync, readWhole } from '#internal/source/open.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { expectRange, expectRead, KiB, MiB, noise, recordingSource, scan } from './fixtures.js';

describe("a user's source", () => {
  const bytes = noise(100_000);

  it('fails with its name, the offset and the cause', async () => {
    const cause = new TypeError('disk on fire');
    const faults = [
      [(length) => new Uint8Array(length - 1), /mine: the source gave 8191 bytes when asked for 8192/],
      [(length) => new Uint8Array(length + 1), /gave 8193 bytes/],
      [() => undefined, /gave undefined/],
      [() => Promise.reject(cause), /disk on fire \(at byte 50000\)/],
    ];
    for (const [fault, pattern] of faults) {
      const read = async (offset, length) => (offset ? fault(length) : bytes.subarray(0, length));
      const source = await openSource({ name: 'mine', size: bytes.length, read });
      await expectRejection(source.read(50_000, 10), 'IO', pattern);
    }
    const read = () => {
      throw cause;
    };
    expect(expectError(() => openSourceSync({ size: 9, read }), 'IO').cause).to.equal(cause);
  });

  it('is asked again after a failure', async () => {
    const user = recordingSource(bytes);
    const source = await openSource({
      size: bytes.length,
      read: async (offset, length) => (await user.read(offset, length)).subarray(user.reads.length === 2 ? 1 : 0),
    });
    await expectRejection(source.read(50_000, 10), 'IO');
    await expectRead(source, bytes, 50_000, 10);
  });

  it('may reuse its buffer', () => {
    const scratch = new Uint8Array(bytes.length);
    const read = (offset, length) => (scratch.set(bytes.subarray(offset)), scratch.subarray(0, length));
    const source = openSourceSync({ size: bytes.length, read });
    const first = source.readSync(0, 16 * KiB);
    source.readSync(50_000, 10);
    expectRange(first, bytes, 0, 16 * KiB);
  });

  it('is closed once, also when opening fails, but not when a synchronous call refuses it', async () => {
    const user = recordingSource(bytes);
    expectError(() => openSourceSync(user), 'INVALID_ARGUMENT');
    expect(user.closes).to.equal(0);
    const source = await openSource(user);
    source.close();
    source.close();
    expect(user.closes).to.equal(1);
    user.read = async () => null;
    await expectRejection(openSource(user), 'IO');
    expect(user.closes).to.equal(2);
  });

  it('can be aborted while it hangs', async () => {
    const controller = new AbortController();
    const opening = openSource({ size: 9, read: () => new Promise(() => {}) }, { signal: controller.signal });
    controller.abort();
    await expectRejection(opening, 'IO', /aborted/);
  });

  it('is a LIMIT error when it cannot be held whole', async () => {
    const huge = { size: 2 ** 50, read: async (offset, length) => (offset ? undefined : bytes.subarray(0, length)) };
    await expectRejection(readWhole(huge), 'LIMIT', /in pieces/);
  });
});

describe('the block cache', () => {
  let bytes;
  before(() => void (bytes = noise(60e6)));
  after(() => void (bytes = undefined));

  async function open(options) {
    const user = recordingSource(bytes);
    const source = await openSource(user, options);
    return { user, source };
  }

  it('scans 60 MB in tens of reads, fetching each byte once', async () => {
    const { user, source } = await open();
    await scan(source, bytes);
    expect(user.reads.length).to.be.below(40);
    expect(user.bytesRead()).to.equal(bytes.length);
    source.close();
  });

  it('reads a large source whole, in pieces', async () => {
    const user = recordingSource(bytes);
    await expectRead(await readWhole(user), bytes, 0, bytes.length);
    expect(user.bytesRead()).to.equal(bytes.length);
    expect(user.closes).to.equal(1);
  });

  it('reads little more than a crop, even straight after a scan', async () => {
    const { user, source } = await open();
    await scan(source, bytes, 0, 3e6);
    user.reads.length = 0;
    await scan(source, bytes, 30e6, 30e6 + 176_400);
    expect(user.bytesRead()).to.be.below(176_400 + 32 * KiB);
    user.reads.length = 0;
    for (let at = 40e6; at < 40e6 + 16_000; at += 100) await expectRead(source, bytes, at, 4);
    for (const back of [128, 160, 4000]) await expectRead(source, bytes, bytes.length - back, 32);
    expect(user.reads).to.have.length(3);
    expect(user.bytesRead()).to.be.below(25 * KiB);
    source.close();
  });

  it('reads ahead for each of two interleaved readers', async () => {
    const { user, source } = await open();
    await Promise.all([scan(source, bytes, 0, 6e6), scan(source, bytes, 30e6, 36e6)]);
    expect(user.reads.length).to.be.below(60);
    source.close();
  });

  it('merges and de-duplicates concurrent reads', async () => {
    const { user, source } = await open();
    const offsets = [5e6, 5e6, 5e6 + 10_000, 5e6 - 9000, 5e6 + 20_000, 9e6];
    await Promise.all(offsets.map((offset) => expectRead(source, bytes, offset, 10_000)));
    expect(user.reads.slice(1).map(([offset]) => offset)).to.deep.equal([5e6 - 9000, 9e6]);
    source.close();
  });

  it('keeps cacheBytes of a source, dropping the least recently used', async () => {
    const { user, source } = await open({ cacheBytes: 200 * KiB });
    for (const offset of [1e6, 2e6, 1e6, 3e6, 1e6, 2e6]) await expectRead(source, bytes, offset, 80 * KiB);
    expect(user.reads.slice(1).map(([offset]) => offset)).to.deep.equal([1e6, 2e6, 3e6, 2e6]);
    source.close();
  });

  it('bounds all sources together, unless one asks for more than the total', async () => {
    const large = await open({ cacheBytes: 64 * MiB });
    const all = [large, ...(await Promise.all(Array.from({ length: 40 }, () => open())))];
    for (const { source } of all) await source.read(1e6, MiB);
    const isKept = ({ source }) => source.read(1e6, 4) instanceof Uint8Array;
    const kept = all.map(isKept);
    expect(kept.slice(0, 9)).to.deep.equal([true, ...Array(8).fill(false)]);
    expect(kept.slice(-30)).to.deep.equal(Array(30).fill(true));
    await Promise.all(all.map(({ source }) => source.read(1e6, 4)));
    for (const { source } of all) source.close();
  });

  it('does not thrash when more sources scan than it has room to read ahead for', async () => {
    const all = await Promise.all(Array.from({ length: 30 }, () => open()));
    await Promise.all(all.map(({ source }) => scan(source, bytes, 0, 6e6)));
    expect(all.reduce((sum, { user }) => sum + user.bytesRead(), 0)).to.be.below(2 * 30 * 6e6);
    for (const { source } of all) source.close();
  });

  it('gives small reads that keep no large block alive', async () => {
    const { source } = await open();
    await source.read(1e6, MiB);
    expect(source.read(1e6 + 5, 100).buffer.byteLength).to.equal(100);
    source.close();
  });
});
