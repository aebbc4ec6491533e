// What a worker thread runs. Nothing that it imports may load TensorFlow.js.
import '../resource/built-in.js';
import { job as clip } from './jobs/clip.js';
import { job as piece } from './jobs/piece.js';
import { serveJobs } from './serve.node.js';

serveJobs({
  clip: () => clip,
  piece: () => piece,
  check: async () => (await import('../cli/check/job.js')).job,
  pack: async () => (await import('../cli/pack/job.js')).job,
});
