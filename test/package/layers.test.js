import { expect } from 'chai';
import { ESLint } from 'eslint';
import { checkout } from './project.js';

describe('the linter', () => {
  const eslint = new ESLint({ cwd: checkout, ruleFilter: ({ ruleId }) => ruleId.startsWith('project/') });
  const complaints = async (filePath, code) =>
    (await eslint.lintText(code, { filePath }))[0].messages.map(({ message }) => message).join('\n');

  for (const [file, code, complaint] of [
    ['dsp/new.ts', "import '../source/open.js';", /only from the layers before/],
    ['dsp/new.ts', "export * from '#platform/source/file';", /only from the layers before/],
    ['dsp/new.ts', "const later = () => import('../stream/index.js');", /only from the layers before/],
    ['dsp/new.ts', "type Clip = import('../core/clip.js').AudioClip;", /only from the layers before/],
    ['data/new.ts', "import '../index.js';", /only from the layers before/],
    ['core/new.ts', "const later = () => import('@tensorflow/tfjs-core');", /without TensorFlow/],
    ['source/new.ts', "import 'fs';", /node\.ts/],
    ['unlisted/new.ts', "import '../common/errors.js';", /place in LAYERS/],
    ['common/errors.ts', "import type { Limits } from './limits.js';", /leads back here/],
    ['common/errors.ts', "const later = () => import('./limits.js');", /leads back here/],
    ['source/new.node.ts', "import 'node:fs'; import '../dsp/cache.js';", /^$/],
  ]) {
    it(`judges ${code} in ${file}`, async () => {
      expect(await complaints(`src/${file}`, code)).to.match(complaint);
    });
  }
});
