import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, type TestContext, vi } from 'vitest';
import { findChromium, launchChromium } from '../../bench/chromium.js';
import { needs } from './needs.js';

export const SOON = { timeout: 60_000, interval: 50 };

/** A page that fails the test if it reports an error, or asks any other server for anything. */
export async function newPage(context: TestContext) {
  needs(context, 'chromium', findChromium() !== undefined);
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1366, height: 900 } });
  const [faults, origins] = [[], new Set()];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  onTestFinished(async () => {
    await browser.close();
    expect([faults, origins.size]).toEqual([[], 1]);
  });
  return page;
}

/** The address that a command has printed for its dashboard. */
export function dashboardOf({ said }) {
  return vi.waitUntil(() => /dashboard is at (\S+)/.exec(said.stderr)?.[1], SOON);
}

/** Another loopback port that leads to `url`, as a tunnel would, and can be cut. */
export async function tunnelTo(url: string) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    if (isCut) near.destroy();
    else near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const setCut = (cut: boolean) => {
    isCut = cut;
    if (cut) for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    setCut(true);
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}/`, setCut };
}

export const eventually = (read) => expect.poll(read, SOON);

export const numberIn = (text: string) => Number(/(?<![a-z\d])-?\d+(\.\d+)?/.exec(text.replace('−', '-'))?.[0]);

/** How many of a plot's pixels are strongly coloured, as its data is and its axes are not. */
export const inkIn = (figure) =>
  figure.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 3] > 100 && Math.abs(red - data[at + 2]) > 60).length;
  });

/** What the page's list says of a link, such as `bs → relay`. */
export const linkText = (page, link: string) =>
  page
    .locator('#link-list li', { hasText: `${link} ` })
    .locator('b')
    .textContent();
