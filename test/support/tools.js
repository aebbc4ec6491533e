import { spawnSync } from 'node:child_process';

/** Skips the running test or suite when a program is missing, except in CI, which installs them all. */
export function needs(context, ...programs) {
  const missing = programs.filter((program) => spawnSync(program, ['-h'], { timeout: 5000 }).error?.code === 'ENOENT');
  if (missing.length === 0) return;
  if (process.env.TFIO_REQUIRE_TOOLS) throw new Error(`${missing.join(', ')} must be installed`);
  context.skip();
}

/** Runs a program and gives its standard output. */
export function run(program, args, input) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { input, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')}: ${error ?? stderr}`);
  return stdout;
}

/** Little-endian float32 bytes as an array. */
export function floats(bytes) {
  return new Float32Array(new Uint8Array(bytes).buffer);
}
