// The page in headless Chromium, against real processes.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dashboardOf, newPage, SOON, tunnelTo } from '../support/browser.js';
import { TX, workbench } from '../support/cli.js';
import { started } from '../support/radios.js';
import { fileOf, sameBytes } from '../support/signals.js';
import { NODES, testbedFile } from '../support/testbed.js';

const numberIn = (text: string) => Number(/(?<![a-z\d])-?\d+(\.\d+)?/.exec(text.replace('−', '-'))?.[0]);
const eventually = (read) => expect.poll(read, SOON);

/** How many of a plot's pixels are strongly coloured, as its data is and its axes are not. */
const inkIn = (figure) =>
  figure.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 3] > 100 && Math.abs(red - data[at + 2]) > 60).length;
  });

/** A receiver's plots stand in one row, the entries of a legend stand apart, and the page is at most two screens tall. */
async function expectCompactLayout(page, receiver) {
  const boxesOf = async (locator) => Promise.all((await locator.all()).map((each) => each.boundingBox()));
  const plots = await boxesOf(receiver.getByRole('figure'));
  expect(plots.map(({ y }) => y)).toEqual(Array(5).fill(plots[0].y));
  const [first, second] = await boxesOf(page.getByRole('figure', { name: 'Goodput' }).locator('.key'));
  expect(second.x - first.x - first.width).toBeGreaterThan(5);
  expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(1800);
}

test("a virtual testbed's page shows it live, steers it, and outlasts a lost connection", async (context) => {
  const page = await newPage(context);
  const { path } = workbench();
  writeFileSync(path('t.json'), testbedFile({ token: 'correct,horse', round: 24, air: { snr: 3 } }));
  const run = started(path(), 'testbed t.json --user1 /dev/zero --user2 /dev/zero --out run --dashboard');
  const tunnel = await tunnelTo(await dashboardOf(run));
  const status = () => page.getByRole('status').textContent();
  const snr = async (link: string) =>
    numberIn((await page.locator(`[aria-label^="${link}:"]`).getAttribute('aria-label')).split(':')[1]);
  const plan = () => page.locator('#plan').textContent();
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
  await eventually(async () => numberIn(await user1.getByText('kHz').first().textContent())).toBeCloseTo(36.6, 1);
  for (const title of ['Spectrum', 'Waterfall', 'Direct', 'Relayed', 'Combined'])
    await eventually(() => inkIn(user1.getByRole('figure', { name: title }))).toBeGreaterThan(100);
  for (const title of ['Goodput', 'Lost frames', 'Constellation ratio', 'Energy split'])
    await eventually(() => inkIn(page.getByRole('figure', { name: title }))).toBeGreaterThan(20);
  await page.locator('.node.sending[aria-label^="relay"]').waitFor();
  await expectCompactLayout(page, user1);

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
  await page.getByRole('radio', { name: 'coded' }).press('ArrowRight');
  await eventually(plan).toMatch(/^Base station: 50% of the energy, ratio 2.00.*Relay: 50%/);
  const before = await snr('bs to user1');
  await page.getByRole('slider', { name: 'bs transmit gain' }).press('PageUp');
  await eventually(async () => (await snr('bs to user1')) - before).toBeCloseTo(5, 0);

  tunnel.setCut(true);
  await eventually(status).toMatch(/No connection/);
  expect(await page.getByRole('radio', { name: 'off' }).isDisabled()).toBe(true);
  const cutAt = lastRound().time;
  await eventually(() => lastRound().time).toBeGreaterThan(cutAt + 0.5);
  tunnel.setCut(false);
  await eventually(status).toBe('Live');
  await page.getByRole('radio', { name: 'off' }).check();
  await eventually(plan).toMatch(/Relay: silent/);

  await page.setViewportSize({ width: 360, height: 740 });
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  run.ctrlC();
  await eventually(status).toBe('The run has ended');
  expect(`${(await run.ended).stderr}${readFileSync(path('run/log.jsonl'))}`).not.toContain('horse');
});

test("an uplink's page labels the links to the destination, and lists those between its sources", async (context) => {
  const page = await newPage(context);
  const { path } = workbench();
  writeFileSync(path('data'), fileOf(5000));
  writeFileSync(path('t.yaml'), readFileSync('flowgraphs/testbeds/braid.yaml'));
  const run = started(path(), 'testbed t.yaml --user1 data --user2 data --user3 data --out run --dashboard');
  await page.goto(await dashboardOf(run));
  await eventually(() => page.getByRole('listitem').count()).toBe(6);
  expect(await page.getByRole('listitem').allTextContents()).toContainEqual(
    expect.stringMatching(/^user3 → user1 .* dB$/),
  );
  await eventually(() => page.getByRole('img', { name: / to / }).count()).toBe(3);
  for (const name of ['Goodput', 'Lost frames'])
    await eventually(() => inkIn(page.getByRole('figure', { name }))).toBeGreaterThan(20);
  expect(await page.getByRole('figure', { name: 'Lost frames' }).textContent()).toMatch(/user 3.*without relay/);
});

test("a campaign's page has the nodes in the file's order, and a curve that grows", async (context) => {
  const page = await newPage(context);
  const { path } = workbench();
  const { bs, relay, user1, user2 } = NODES;
  writeFileSync(path('t.json'), testbedFile({ plan: 'fixed', nodes: { user2, relay, bs, user1 } }));
  // Each point waits until the test has seen the one before.
  writeFileSync(path('wait'), 'until [ -e go$1 ]; do sleep 0.1; done');
  chmodSync(path('wait'), 0o755);
  const run = started(path(), 'measure t.json --sweep air.snr=-8,-4,0 --frames 24 --before ./wait --dashboard');
  await page.goto(await dashboardOf(run));
  const curves = page.getByRole('figure', { name: 'Frame error rate' });
  await eventually(() => page.locator('.receiver h2').allTextContents()).toEqual(['user2', 'relay', 'user1']);
  writeFileSync(path('go-8'), '');
  await eventually(() => curves.textContent()).toMatch(/user 1.*user 2/);
  await eventually(() => inkIn(curves)).toBeGreaterThan(10);
  const first = await inkIn(curves);
  writeFileSync(path('go-4'), '');
  await eventually(() => page.locator('#campaign-status').textContent()).toBe('visit 2 of 3: air.snr=-4');
  await eventually(() => inkIn(curves)).toBeGreaterThan(3 * first);
  expect(await inkIn(page.getByRole('figure', { name: 'Goodput' }))).toBeGreaterThan(20);
  expect(await page.getByRole('slider').count()).toBe(0);
  writeFileSync(path('go0'), '');
  await page.getByText('The run has ended').waitFor();
  expect((await run.ended).status).toBe(0);
});

test("an uplink's replay has goodput and lost frames too", async (context) => {
  const page = await newPage(context);
  const { path, succeed } = workbench();
  writeFileSync(path('t.yaml'), readFileSync('flowgraphs/testbeds/relays.yaml'));
  writeFileSync(path('data'), fileOf(100));
  succeed('coopwave testbed t.yaml --user1 data --out run');
  await page.goto(await dashboardOf(started(path(), 'rx run/destination.sigmf-meta --user 1 --out got --dashboard')));
  for (const name of ['Goodput', 'Lost frames'])
    await eventually(() => inkIn(page.getByRole('figure', { name }))).toBeGreaterThan(20);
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
  await page.getByText('The run has ended').waitFor();
  expect(await page.locator('.receiver h2').allTextContents()).toEqual([`1: ${name}`, '2: relayed.cf32']);
  expect(await page.locator('img, h2 b, text b').count()).toBe(0);
  expect(await inkIn(page.getByRole('figure', { name: 'Combined' }).first())).toBeGreaterThan(100);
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
