// Nodes that live on, traffic models and correlated fades, against queueing theory and closed forms.
import { expect, test } from 'vitest';
import { usersFolder } from '../support/modules.js';

const expectNear = (value: number, wanted: number, share = 0.05) =>
  expect(Math.abs(value / wanted - 1)).toBeLessThan(share);
const PERFECT = '--snr 30 --fading none';

test('Poisson arrivals wait as in a slotted M/D/1 queue, and periodic ones not at all', () => {
  const { simulate } = usersFolder();
  const [{ metrics }] = simulate(`./queue.mjs ${PERFECT} --load 0.6 --blocks 60000`);
  expectNear(metrics.delay.mean, 0.6 / (2 * (1 - 0.6)));
  expectNear(metrics.busy.mean, 0.6, 0.02);
  expect(metrics.dropped.mean).toBe(0);
  const [periodic] = simulate(`./queue.mjs ${PERFECT} --load 0.25 --arrivals periodic --blocks 400`);
  expect([periodic.metrics.delay.mean, periodic.metrics.age.mean]).toEqual([0, 2.5]);
});

test('with Bernoulli arrivals and no loss, the age of information is the inverse of their rate', () => {
  const [{ metrics, mean }] = usersFolder().simulate(
    `./queue.mjs ${PERFECT} --load 0.2 --arrivals bernoulli --blocks 60000`,
  );
  expectNear(metrics.age.mean, 5);
  expect([metrics.delay.mean, mean.fer]).toEqual([0, 0]);
});

test("a source's queue is bounded, and what it drops is counted apart from the FER", () => {
  const [{ metrics, mean }] = usersFolder().simulate(
    `./queue.mjs ${PERFECT} --load 4 --room 3 --arrivals periodic --blocks 400`,
  );
  expect([metrics.dropped.mean, metrics.delay.mean, mean.fer]).toEqual([0.75, 2, 0]);
});

test('a source that sends a frame again loses none, and slow fades make its frames wait longer', () => {
  const { simulate } = usersFolder();
  const flags = './queue.mjs --snr 6 --load 0.3 --arrivals bernoulli --blocks 20000';
  const [[once], [again], [slow]] = ['', '--keeps', '--keeps --round-doppler 0.02'].map((more) =>
    simulate(`${flags} ${more}`),
  );
  const loss = once.mean.fer;
  expect([loss > 0.2, again.mean.fer]).toEqual([true, 0]);
  // A Geo/Geo/1 queue.
  expectNear(again.metrics.delay.mean, loss / (1 - loss - 0.3), 0.15);
  expect(slow.metrics.delay.mean).toBeGreaterThan(3 * again.metrics.delay.mean);
});

test("fades have Clarke's correlation from round to round", () => {
  const { simulate, write } = usersFolder();
  write(
    'lag.mjs',
    `export default { protocol() {
      const past = [];
      return { nodes: ['a', 'b'], memory: { warmUp: 3 }, evaluate({ gain, coefficient }) {
        const h = coefficient('a', 'b');
        const old = past.push(h) > 3 ? past.shift() : h;
        return { power: gain('a', 'b'), lag3: h.re * old.re + h.im * old.im, deep: gain('a', 'b') < 0.1 };
      } };
    } };`,
  );
  const [{ metrics }] = simulate('./lag.mjs --snr 0 --round-doppler 0.05 --blocks 600000');
  expectNear(metrics.power.mean, 1, 0.03);
  expectNear(metrics.deep.mean, 1 - Math.exp(-0.1));
  // J0(0.3π)
  expectNear(metrics.lag3.mean, 0.79, 0.03);
  expect(Math.abs(simulate('./lag.mjs --snr 0 --blocks 100000')[0].metrics.lag3.mean)).toBeLessThan(0.01);
});

test('correlated fades leave the rates of a scheme without memory as they are, and widen their intervals', () => {
  const { simulate } = usersFolder();
  const [[plain], [slow]] = ['', '--round-doppler 0.02'].map((more) =>
    simulate(`direct --snr 8 --blocks 8000 ${more}`),
  );
  expectNear(slow.mean.ber, plain.mean.ber, 0.15);
  const width = ({ mean }) => mean.ferInterval[1] - mean.ferInterval[0];
  expect(width(slow)).toBeGreaterThan(1.5 * width(plain));
});

test('late blocks of bits count once the flow states their delay, and without that the user is told', () => {
  const { simulate } = usersFolder();
  const [declared] = simulate(`./late.mjs ${PERFECT} --declared --blocks 100`);
  expect([
    declared.mean.fer,
    declared.mean.counts.frames.units,
    declared.metrics.delay.mean,
    declared.warnings,
  ]).toEqual([0, 100, 2, undefined]);
  const [undeclared] = simulate(`./late.mjs ${PERFECT} --blocks 100`);
  expect([undeclared.mean.fer, undeclared.warnings]).toEqual([
    1,
    [expect.stringMatching(/node source keeps state.*memory: true/)],
  ]);
});

test.each(['--blocks 3000', '--precision 5% --stop-on delay'])(
  'with %s, workers, shards and interruptions change nothing',
  (rule) => {
    const run = `coopwave simulate ./max-link.mjs --snr 8,10 ${rule}`;
    usersFolder().succeed(
      `${run} --workers 1 --out one.json; ${run} --workers 3 --out three.json; cmp one.json three.json
    for k in 1 2 3; do ${run} --shard $k/3 --out $k.json; done
    coopwave merge 3.json 1.json 2.json --out merged.json; cmp one.json merged.json
    coopwave merge 1.json --out half.json || true; ${run} --out half.json; cmp one.json half.json`,
    );
  },
);

test('too short a warm-up gets a warning', () => {
  const { stderr } = usersFolder().shell(
    'coopwave simulate ./max-link.mjs --buffer 8 --snr 10 --warm-up 10 --blocks 400',
  );
  expect(stderr).toMatch(/the warm-up of 10 blocks is short for the delay/);
});

test("a planner that reads a node's variable is found", () => {
  const { read, write, simulate } = usersFolder();
  const text = read('max-link.mjs')
    .replace('function relay(buffer) {\n  const queue = [];', 'function relay(buffer, queue) {')
    .replace('    const hops =', '    const queues = {};\n    const hops =')
    .replace('relay(buffer) :', 'relay(buffer, (queues[name] = [])) :')
    .replace('reports[from] > 0', 'queues[from]?.length > 0');
  write('peek.mjs', text);
  expect(simulate('./peek.mjs --snr 10 --blocks 20')[0].warnings).toEqual([
    expect.stringMatching(/the planner uses more than its arguments/),
  ]);
});

test.each([
  ['./max-link.mjs --level channel', /the planner of max-link.mjs needs their state/],
  ['./max-link.mjs --sampling importance', /max-link.mjs has memory; use plain sampling/],
  ['./mine.mjs --level channel', /has no outage, capacity or evaluate/],
  ['./mine.mjs --warm-up 5', /warm-up is for a scheme with memory/],
  ['./mine.mjs --round-doppler 0.1 --fading nakagami', /only Rayleigh and Rician fades/],
  ['./queue.mjs --load 2 --arrivals bernoulli', /flow 0: traffic needs a rate above 0 and up to 1/],
  ['./study.mjs --level waveform', /sends no bursts/],
])('simulate %s is refused', (flags, message) => {
  usersFolder().refuse(`coopwave simulate ${flags} --snr 10 --blocks 20`, message);
});

test.each([
  [
    'report: () => queue.length',
    'report: () => Number.NaN',
    /node relay1, report: a report travels as JSON, which has no NaN/,
  ],
  ['report: () => queue.length', "report: () => 'x'.repeat(5000)", /at most 4096 bytes/],
  ['{ [to]: from }', '{ [from]: to }', /listens to \w+, which must be another node among the slot's senders/],
  ["to: 'destination',\n", "to: ['destination', 'relay1'],\n", /list any other destinations as alsoTo/],
  ['memory: { warmUp', 'memory: { warmup', /memory must be true, or \{ warmUp \}/],
])('a mistake with memory is named: %s as %s', (right, wrong, message) => {
  const { read, write, refuse } = usersFolder();
  write('wrong.mjs', read('max-link.mjs').replace(right, wrong));
  refuse('coopwave simulate ./wrong.mjs --snr 10 --blocks 20', message);
});

test('each point has the warm-up of its own SNR', () => {
  const { simulate } = usersFolder();
  const [alone] = simulate('./max-link.mjs --snr 2 --blocks 200');
  expect(simulate('./max-link.mjs --snr 2,10,20 --blocks 200')[0]).toEqual(alone);
});

test('a backlog that arrives after the counted blocks adds no throughput', () => {
  const { read, write, simulate } = usersFolder();
  // This source takes three frames a round into a queue of its own, and sends one.
  const text = read('queue.mjs')
    .replace('frames: 1,', 'frames: 3,')
    .replace(
      'if (!keeps || held.length === 0) held = round.take(0);',
      'held = (this.all ??= []).splice(0, 1); this.all.push(...round.take(0));',
    );
  write('overload.mjs', text);
  const [{ mean, warnings }] = simulate(`./overload.mjs ${PERFECT} --load 3 --blocks 200`);
  expect([mean.throughput <= 1, mean.throughput > 0.9, warnings]).toEqual([
    true,
    true,
    [expect.stringMatching(/a queue is unstable/)],
  ]);
});

test('with correlated Rician fades, outdated CSI still has the mean power of the link', () => {
  const { write, simulate } = usersFolder();
  write(
    'told.mjs',
    `export default { protocol() {
      let told;
      return { nodes: ['a', 'b'], memory: { warmUp: 0 }, plan: ({ gain }) => void (told = gain('a', 'b')), evaluate: () => ({ told }) };
    } };`,
  );
  const flags = '--fading rician --rician-k 10 --csi-correlation 0.5 --round-doppler 0.3';
  expectNear(simulate(`./told.mjs --snr 0 --blocks 10000 ${flags}`)[0].metrics.told.mean, 1);
});
