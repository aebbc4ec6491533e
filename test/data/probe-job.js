// A job that reports on the thread it runs on, and on request ends that thread.
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isMainThread, threadId } from 'node:worker_threads';
import '#internal/pool/jobs/clip.js';
import '#internal/pool/jobs/piece.js';
import '#internal/pool/run-job.js';
import { serveJobs } from '#internal/pool/serve.node.js';

export const job = {
  name: 'probe',
  workerFile: fileURLToPath(import.meta.url),
  async run({ input: { id, exits, throws, exitsUnless } }) {
    if (exits) process.exit(7);
    if (throws) await new Promise(() => setImmediate(() => JSON.parse('{')));
    if (exitsUnless && !existsSync(exitsUnless)) {
      writeFileSync(exitsUnless, '');
      process.exit(7);
    }
    const modules = Object.keys(createRequire(import.meta.url).cache);
    return {
      id,
      threadId,
      hasTensorFlow: '_tfGlobals' in globalThis || modules.some((path) => /@tensorflow/.test(path)),
    };
  },
};

if (!isMainThread) serveJobs({ probe: () => job });
