// The hooks fail any of these that leaves a tensor behind.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, indicesOf, wav, wavs } from './clips.js';

for (const workers of [0, 2]) {
  describe(`leaving a dataset with ${workers} workers early`, () => {
    const serve = useServers();

    /** A dataset without end, and a record of what it has taken from its sources. */
    function endless() {
      const record = { taken: 0, isClosed: false };
      function* sources() {
        try {
          for (;;) yield wav(record.taken++);
        } finally {
          record.isClosed = true;
        }
      }
      return { record, clips: audio.dataset(sources, { workers, prefetch: 10 }) };
    }

    const exits = {
      take: (clips) => collect(clips.take(2)),
      'take after buffers': (clips) => collect(clips.shuffle(4).prefetch(3).repeat().batch(2).take(2)),
      async break(clips) {
        for await (const clip of clips) if (tf.dispose(clip) ?? clip.index === 2) break;
      },
      async throw(clips) {
        const error = await clips.forEachAsync(() => JSON.parse('{')).catch((thrown) => thrown);
        expect(error).to.be.instanceOf(SyntaxError);
      },
    };
    for (const [name, exit] of Object.entries(exits)) {
      it(`by ${name} closes its sources`, async () => {
        const { clips, record } = endless();
        await exit(clips);
        await sleep(1);
        expect(record.isClosed).to.equal(true);
        expect(record.taken).to.be.below(25);
      });
    }

    it('without a word stops within the prefetch, and closes its sources when collected', async () => {
      const { clips, record } = endless();
      await collect(clips.map(({ audio }) => audio).take(30));
      await sleep(30);
      expect(record.taken).to.be.within(30, 40);
      for (let tries = 0; tries < 20 && !record.isClosed; tries++) await sleep(10, globalThis.gc());
      expect(record.isClosed).to.equal(true);
    });

    it('by a signal fails at once and hangs up on a stalled server', async () => {
      const controller = new AbortController();
      let hungUp;
      const server = await serve((request, response) => {
        if (request.url === '/good') return sendBytes(request, response, wav(0));
        hungUp = once(response, 'close');
        return controller.abort('enough');
      });
      const options = { workers, signal: controller.signal, onError: 'skip', timeout: Infinity };
      const clips = audio.dataset([`${server.origin}/good`, `${server.origin}/stalled`], options);
      expect((await expectRejection(clips.toArray(), 'IO', /aborted/)).cause).to.equal('enough');
      await hungUp;
      await expectRejection(clips.toArray(), 'IO', /aborted/);
    });

    it('by a signal is never mistaken for the end', async () => {
      const controller = new AbortController();
      const clips = audio.dataset(wavs(9), { workers, signal: controller.signal });
      await expectRejection(
        clips.forEachAsync(() => controller.abort()),
        'IO',
        /aborted/,
      );
    });

    it('does not disturb the next epoch', async () => {
      const clips = audio.dataset(wavs(5), { workers });
      expect(await indicesOf(clips.take(2).repeat(2).concatenate(clips.skip(3)))).to.eql([0, 1, 0, 1, 3, 4]);
    });
  });
}
