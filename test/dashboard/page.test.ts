// The page in headless Chromium, against real processes.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dashboardOf, eventually, inkIn, linkText, newPage, numberIn, tunnelTo } from '../support/browser.js';
import { TX, workbench } from '../support/cli.js';
import { expectTidy } from '../support/page-layout.js';
import { started } from '../support/radios.js';
import { fileOf, sameBytes } from '../support/signals.js';
import { testbedFile } from '../support/testbed.js';

test("a virtual testbed's page shows it live, steers it, and outlasts a lost connection", async (context) => {
  const page = await newPage(context);
  const { path } = workbench();
  writeFileSync(path('t.json'), testbedFile({ token: 'correct,horse', round: 24, air: { snr: 3 } }));
  const run = started(path(), 'testbed t.json --user1 /dev/zero --user2 /dev/zero --out run --dashboard');
  const tunnel = await tunnelTo(await dashboardOf(run));
  const status = () => page.getByRole('status').textContent();
  const snr = async (link: string) => numberIn(await linkText(page, link.replace(' to ', ' → ')));
  const plan = async () => (await page.locator('#plan').textContent()).replace(/^.*?: /, '');
  const lastRound = () =>
    JSON.parse(
      readFileSync(path('run/log.jsonl'), 'utf8')
        .match(/^.*"round".*\n/gm)
        .at(-1),
    );

  await page.goto(tunnel.url);
  for (const [token, outcome] of [
    ['wrong-horse', 'That token is wrong'],
    ['correct,horse', 'Live'],
  ]) {
    await page.getByLabel('token').fill(token);
    await page.keyboard.press('Enter');
    await eventually(status).toBe(outcome);
  }

  // 3 dB at a distance of 1, and 35 dB a decade. The clocks differ by 40 ppm of 915 MHz.
  await eventually(() => snr('bs to relay')).toBeCloseTo(13.5, 0);
  await eventually(() => snr('relay to user1')).toBeCloseTo(13.2, 0);
  const user1 = page.getByRole('region', { name: 'user1' });
  await eventually(async () =>
    numberIn(await user1.getByRole('figure', { name: 'From bs' }).getByText('CFO').textContent()),
  ).toBeCloseTo(36.6, 1);
  for (const title of ['Spectrum', 'Waterfall', 'From bs', 'From relay', 'Two copies combined'])
    await eventually(() => inkIn(user1.getByRole('figure', { name: title }))).toBeGreaterThan(100);
  for (const title of ['Goodput', 'Lost frames', 'Constellation ratio', 'Energy split'])
    await eventually(() => inkIn(page.getByRole('figure', { name: title }))).toBeGreaterThan(20);
  await page.locator('.node.sending[aria-label^="relay"]').waitFor();
  await expectTidy(page, 'live');

  // Near the base station the relay needs little energy to hear, and much to be heard.
  await eventually(async () => numberIn(await plan())).toBeGreaterThan(55);
  const [bs, relay] = await Promise.all(
    ['bs', 'relay'].map((name) => page.locator(`[aria-label^="${name} at"] .body`).boundingBox()),
  );
  await page.mouse.move(relay.x + 11, relay.y + 11);
  await page.mouse.down();
  await page.mouse.move((relay.x + bs.x) / 2 + 11, relay.y + 11, { steps: 5 });
  await page.mouse.up();
  await eventually(() => snr('bs to relay')).toBeCloseTo(24, 0);
  await eventually(async () => numberIn(await plan())).toBeLessThan(45);
  expect(lastRound().slots[0].energyShare).toBeLessThan(0.45);

  await page.keyboard.press('ArrowRight');
  await eventually(() => snr('bs to relay')).toBeLessThan(23);
  await page.getByRole('radio', { name: 'least coded loss' }).press('ArrowRight');
  await eventually(plan).toMatch(/^bs \(50% of the energy, ratio 2.00.*then relay \(50%/);
  const before = await snr('bs to user1');
  await page.getByRole('slider', { name: 'bs transmit gain' }).press('PageUp');
  await eventually(async () => (await snr('bs to user1')) - before).toBeCloseTo(5, 0);

  tunnel.setCut(true);
  await eventually(status).toMatch(/No connection/);
  expect(await page.getByRole('radio', { name: 'direct only' }).isDisabled()).toBe(true);
  const cutAt = lastRound().time;
  await eventually(() => lastRound().time).toBeGreaterThan(cutAt + 0.5);
  tunnel.setCut(false);
  await eventually(status).toBe('Live');
  await page.getByRole('radio', { name: 'direct only' }).check();
  await eventually(plan).toMatch(/^bs \([^)]*\)\.$/);

  await page.setViewportSize({ width: 360, height: 740 });
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  run.ctrlC();
  await eventually(status).toBe('Interrupted');
  expect(`${(await run.ended).stderr}${readFileSync(path('run/log.jsonl'))}`).not.toContain('horse');
});

test("rx waits for its page, replays the captures to it, and shows a capture's name as text", async (context) => {
  const page = await newPage(context);
  const { path, a, succeed } = workbench(fileOf(120), fileOf(120, 2));
  const name = '<img%20src=x><b>.cf32';
  succeed(`${TX} --out bs.cf32; coopwave channel bs.cf32 '${name}' --snr 2.8; coopwave relay bs.cf32 r.cf32 --mode df
    coopwave channel r.cf32 relayed.cf32 --snr 2.8 --seed 2`);
  const run = started(path(), `rx ${name} relayed.cf32 --user 1 --out got --dashboard`);
  await page.goto(await dashboardOf(run));
  expect((await run.ended).status).toBe(0);
  expect(sameBytes(readFileSync(path('got')), a)).toBe(true);
  await eventually(() => page.getByRole('status').textContent()).toBe('Verified');
  expect(await page.locator('.receiver h2').allTextContents()).toEqual([`1: ${name}`, '2: relayed.cf32']);
  expect(await page.locator('img, h2 b, text b').count()).toBe(0);
  const combined = page.getByRole('figure', { name: 'Two copies combined' }).first();
  await combined.scrollIntoViewIfNeeded();
  await eventually(() => inkIn(combined)).toBeGreaterThan(100);
});

test("with an MCS, the page shows each user's, and its retransmissions", async (context) => {
  const page = await newPage(context);
  const { path } = workbench();
  writeFileSync(path('t.json'), testbedFile({ mcs: '16qam-3/4,qpsk-1/2', scheme: 'direct', air: { snr: 5 } }));
  const run = started(path(), 'testbed t.json --user1 /dev/zero --user2 /dev/zero --out run --dashboard');
  await page.goto(await dashboardOf(run));
  await eventually(() => page.locator('#plan').textContent()).toMatch(
    /16qam-3\/4 for user 1, then qpsk-1\/2 for user 2/,
  );
  for (const name of ['MCS', 'Retransmissions'])
    await eventually(() => inkIn(page.getByRole('figure', { name }))).toBeGreaterThan(20);
});
