// Draws docs/plot.png with `tfio plot`, from the recording that the example page synthesises. It needs a build, and ffmpeg.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sampleFile } from '../examples/browser/sample.js';

/** Smaller, and in 128 colours. */
const SHRINK = 'scale=840:-1:flags=lanczos,split[a][b];[a]palettegen=128[p];[b][p]paletteuse=dither=none';

const [command, picture] = ['../dist/cli/main.js', '../docs/plot.png'].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);
const folder = mkdtempSync(join(tmpdir(), 'tfio-picture-'));
try {
  const sample = sampleFile();
  writeFileSync(join(folder, sample.name), new Uint8Array(await sample.arrayBuffer()));
  execFileSync(process.execPath, [command, 'plot', sample.name], { cwd: folder });
  execFileSync('ffmpeg', ['-v', 'error', '-y', '-i', join(folder, 'sample.png'), '-vf', SHRINK, picture]);
} finally {
  rmSync(folder, { recursive: true });
}
