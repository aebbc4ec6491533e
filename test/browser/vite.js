// Vite's command line with no configuration, as a user runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { checkout } from '../package/project.js';

const VITE = join(checkout, 'node_modules/vite/bin/vite.js');
/** Vite remarks on any chunk above 500 kB, such as TensorFlow.js. */
const SIZE_ADVICE = /^.*\n?\(!\) Some chunks are larger[^]*?chunkSizeWarningLimit\.$/m;

async function serve(project, ...args) {
  const server = spawn(process.execPath, [VITE, ...args, '--host', '127.0.0.1', '--port', '0'], { cwd: project.path });
  const closed = once(server, 'close');
  let [output, warnings] = ['', ''];
  server.stderr.on('data', (text) => (warnings += text));
  const url = await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => {
      const [found] = /http:\S+\/(?=\s)/.exec(stripVTControlCharacters((output += text))) ?? [];
      if (found) resolve(found);
    });
    closed.then(() => reject(new Error(`Vite ended: ${output}${warnings}`)));
  });
  return { url, warnings: () => warnings.trim(), close: () => (server.kill(), closed) };
}

/** The two ways to serve the app in the folder `root` of a project. Each gives `{ url, warnings(), close() }`. */
export const VITE_MODES = {
  async 'vite build'(project, root) {
    const { stderr } = project.run(process.execPath, VITE, 'build', root);
    const warnings = stripVTControlCharacters(stderr).replace(SIZE_ADVICE, '').trim();
    return { ...(await serve(project, 'preview', root)), warnings: () => warnings };
  },
  'the dev server': (project, root) => serve(project, root),
};
