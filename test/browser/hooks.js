// What the browser tests share: Chromium, a project that has installed the tarball, and a server of fixtures.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, Project } from '../package/project.js';
import { fixture, fixtures } from '../support/fixtures.js';
import { sendBytes, startServer } from '../support/http-server.js';
import { launchChromium, openPageIn } from './browsers.js';

const CORS = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'content-range' };

let browser;
let files;
export let project;

/** Where another origin serves a fixture, with ranges. */
export const urlOf = (name) => `${files.origin}/${name}`;

export const openPage = (url) => openPageIn(browser, url);

export const mochaHooks = {
  async beforeAll() {
    browser = await launchChromium();
    files = await startServer((request, response) => {
      const name = request.url.slice(1);
      const isKnown = fixtures.some((each) => each.name === name) || /^shards\/\w[\w.]+$/.test(name);
      if (isKnown) sendBytes(request, response, fixture(name), { headers: CORS });
      else response.writeHead(404).end();
    });
    project = new Project();
    // The example page loads graph models.
    project.install([project.pack().tarball, '@tensorflow/tfjs-converter@4']);
    cpSync(join(checkout, 'test/browser/app'), join(project.path, 'app'), { recursive: true });
    cpSync(join(checkout, 'examples/browser'), join(project.path, 'example'), { recursive: true });
  },
  async afterAll() {
    await Promise.all([browser?.close(), files?.close()]);
    project?.remove();
  },
};
