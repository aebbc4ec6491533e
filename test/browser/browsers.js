import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

function findProgram(variable, names) {
  const onPath = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const path = process.env[variable] ?? onPath.find(existsSync);
  if (!path) throw new Error(`Install ${names[0]}, or set ${variable} to its path`);
  return path;
}

export function launchChromium(extraFlags = []) {
  const executablePath = findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']);
  return chromium.launch({ executablePath, args: [...FLAGS, ...extraFlags] });
}

/** Opens a page. Whatever it throws, or prints as a warning or an error, is added to its `complaints`. */
export async function openPageIn(browser, url) {
  const page = Object.assign(await browser.newPage({ viewport: { width: 1200, height: 900 } }), { complaints: [] });
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => page.complaints.push(error.message));
  page.on('console', (entry) => ['warning', 'error'].includes(entry.type()) && page.complaints.push(entry.text()));
  await page.goto(url);
  return page;
}

/** Shows `url` in Firefox until `result` settles. The page's server is also its proxy, so that it reaches nothing else. */
export async function whileInFirefox(url, profile, result) {
  const { hostname, port } = new URL(url);
  const preferences = {
    type: 1,
    http: hostname,
    http_port: +port,
    ssl: hostname,
    ssl_port: +port,
    failover_direct: false,
    allow_bypass: false,
  };
  const lines = Object.entries(preferences).map(
    ([name, value]) => `user_pref("network.proxy.${name}", ${JSON.stringify(value)});`,
  );
  mkdirSync(profile, { recursive: true });
  writeFileSync(join(profile, 'user.js'), [...lines, 'user_pref("network.dns.disabled", true);'].join('\n'));
  const args = ['--headless', '--no-remote', '--profile', profile, url];
  const env = { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: '1' };
  const firefox = spawn(findProgram('FIREFOX', ['firefox-esr', 'firefox']), args, {
    env,
    stdio: 'ignore',
    timeout: 180_000,
  });
  const closed = once(firefox, 'close');
  try {
    return await Promise.race([result, closed]);
  } finally {
    firefox.kill();
    await closed;
  }
}
