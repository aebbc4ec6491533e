// What the browser tests share: Chromium, a project that has installed the tarball, and a server of fixtures.
import { cpSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { checkout, Project } from '../package/project.js';
import { fixture, fixtures } from '../support/fixtures.js';
import { sendBytes, startServer } from '../support/http-server.js';

const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
const CORS = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'content-range' };

let browser;
let files;
export let project;

function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error('Install Chromium, or set CHROMIUM to its path');
  return path;
}

/** Where another origin serves a fixture, with ranges. */
export const urlOf = (name) => `${files.origin}/${name}`;

/** Opens a page. Whatever it throws, or prints as a warning or an error, is added to its `complaints`. */
export async function openPage(url) {
  const page = Object.assign(await browser.newPage({ viewport: { width: 1200, height: 900 } }), { complaints: [] });
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => page.complaints.push(error.message));
  page.on('console', (entry) => ['warning', 'error'].includes(entry.type()) && page.complaints.push(entry.text()));
  await page.goto(url);
  return page;
}

export const mochaHooks = {
  async beforeAll() {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
    files = await startServer((request, response) => {
      const name = request.url.slice(1);
      if (fixtures.some((each) => each.name === name)) sendBytes(request, response, fixture(name), { headers: CORS });
      else response.writeHead(404).end();
    });
    project = new Project();
    project.install([project.pack().tarball]);
    cpSync(join(checkout, 'test/browser/app'), join(project.path, 'app'), { recursive: true });
    cpSync(join(checkout, 'examples/browser'), join(project.path, 'example'), { recursive: true });
  },
  async afterAll() {
    await Promise.all([browser?.close(), files?.close()]);
    project?.remove();
  },
};
