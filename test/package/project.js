// An empty project outside the checkout, which installs the package as a user would.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

/** `npm run` describes the checkout in variables, which the npm in another project must not see. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_package_|npm_lifecycle_|npm_config_local_prefix|NODE_PATH)/.test(name),
);
/** For the programs that a project runs. None may report home. */
export const env = {
  ...Object.fromEntries(inherited),
  NEXT_TELEMETRY_DISABLED: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
};

/** Runs a program in a folder, and gives its output. It throws if the program fails. */
export function runIn(cwd, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${error ?? ''}\n${stdout}${stderr}`);
  return { stdout, stderr };
}

export class Project {
  constructor(path = mkdtempSync(join(tmpdir(), 'tfio-user-'))) {
    this.path = path;
    this.write('package.json', '{ "private": true, "type": "module" }');
  }

  /** Lends `use` a project, and removes it afterwards. */
  static during(use) {
    const project = new Project();
    try {
      use(project);
    } finally {
      project.remove();
    }
  }

  read(name) {
    return readFileSync(join(this.path, name), 'utf8');
  }

  write(name, content) {
    writeFileSync(join(this.path, name), content);
  }

  run(program, ...args) {
    return runIn(this.path, program, ...args);
  }

  /** `npm` is the command that stands for npm, in words. */
  install(packages, npm = ['npm']) {
    this.run(...npm, 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
  }

  /** Packs the checkout into this project. Gives the tarball's path and the paths in it. */
  pack() {
    const { stdout } = runIn(checkout, 'npm', 'pack', '--json', '--pack-destination', this.path);
    const [{ filename, files }] = Object.values(JSON.parse(stdout));
    return { tarball: join(this.path, filename), files: files.map(({ path }) => path) };
  }

  /** What its lock file says is installed, by path. */
  packages() {
    return JSON.parse(this.read('package-lock.json')).packages;
  }

  remove() {
    rmSync(this.path, { recursive: true, force: true, maxRetries: 10 });
  }
}
