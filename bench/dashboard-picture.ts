// Makes the README's picture of the dashboard, from a real run of the example `virtual`.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';
import { Random } from '../src/dsp/random.js';
import { PROGRAM } from '../testbed/supervisor.js';
import { launchChromium } from './chromium.js';

const PICTURE = join(PACKAGE_ROOT, 'docs/images/dashboard.png');
const BYTES = 2e6;
/** The picture is taken once user 1 has this share of its file. It shows the page down to the second receiver. */
const SHARE = 0.4;
const WINDOW = { width: 1280, height: 1500 };

const folder = mkdtempSync(join(tmpdir(), 'coopwave-picture-'));
copyFileSync(join(PACKAGE_ROOT, 'flowgraphs/testbeds/virtual.yaml'), join(folder, 'lab.yaml'));
writeFileSync(join(folder, 'data'), new Random(1).bytes(BYTES));
const browser = await launchChromium();
const command = 'testbed lab.yaml --user1 data --user2 data --out run --dashboard'.split(' ');
const child = spawn(process.execPath, [PROGRAM, ...command], { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
const ended = once(child, 'close');
try {
  const page = await browser.newPage({ viewport: WINDOW });
  for await (const line of createInterface(child.stderr)) {
    const url = /dashboard is at (\S+)/.exec(line)?.[1];
    if (!url) continue;
    await page.goto(url);
    await page.waitForFunction((share) => (document.querySelector('progress')?.value ?? 0) > share, SHARE, {
      timeout: 300_000,
    });
    const { y = 0, height = 0 } = (await page.locator('.receiver').nth(1).boundingBox()) ?? {};
    await page.screenshot({ path: PICTURE, clip: { x: 0, y: 0, width: WINDOW.width, height: y + height + 8 } });
    console.log(`Saved ${PICTURE}`);
    break;
  }
} finally {
  child.kill('SIGINT');
  await ended;
  await browser.close();
  rmSync(folder, { recursive: true });
}
