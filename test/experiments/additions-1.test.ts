// What users stored with the additions to version 1 must open whole for good, and a user's scheme must keep running.
// Never make these files again.

import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { curvesFigure } from '../../experiments/plots/curves.js';
import { readResult } from '../../experiments/results/file.js';
import { readRows } from '../../hardware/traces/rows.js';
import { traceOf } from '../../hardware/traces/trace.js';
import { openCapture } from '../../index.js';
import { traceGainDb } from '../../src/channel/trace.js';
import { replay } from '../../testbed/replay/replay.js';
import { readTestbed } from '../../testbed/settings-file.js';
import { workbench } from '../support/cli.js';
import { scratchFolder } from '../support/folder.js';
import { simulate } from '../support/simulate.js';

const FOLDER = 'test/fixtures/additions-1';
const stored = (name: string) => readFileSync(`${FOLDER}/${name}`, 'utf8');

test.each(['relay-channel', 'xor', 'pnc'])("user 1's file comes out of the capture %s", async (name) => {
  const out = scratchFolder()('out');
  await replay([await openCapture(`${FOLDER}/${name}.sigmf-meta`)], { user: 1, out });
  expect(readFileSync(out, 'utf8')).toBe(stored('user1.txt'));
});

test.each(['measured', 'importance', 'quantise'])('the result %s opens whole', async (name) => {
  // An unknown SNR is NaN in memory, and null in a file.
  const read = JSON.stringify(await readResult(`${FOLDER}/${name}.json`));
  expect(JSON.parse(read)).toEqual(JSON.parse(stored(`${name}.json`)));
});

test('importance sampling gives its stored counts again', async () => {
  const [{ settings, snrDb, mean }] = JSON.parse(stored('importance.json')).points;
  expect((await simulate({ ...settings, snr: snrDb })).mean.counts).toEqual(mean.counts);
});

test("the testbeds' files still mean what they meant", async () => {
  expect(await readTestbed(`${FOLDER}/two-way.yaml`)).toMatchObject({
    guard: 0.002,
    protocol: {
      nodes: expect.arrayContaining(['user1', 'relay', 'user2']),
      slots: [{ senders: ['user1', 'user2'] }, {}],
    },
  });
  const { protocol, air } = await readTestbed(`${FOLDER}/relay-channel.yaml`);
  expect(protocol.nodes).toEqual(['source', 'relay1', 'destination']);
  expect(traceGainDb(air.trace, 'relay1', 'destination', 0)).toBe(3.5);
});

test.each([
  ['trace.csv', {}, [6, 6]],
  ['gains.csv', { traceReference: 14 }, [5.99, 5.96]],
  ['trace.k7', { traceNodes: 'source=4,relay1=7' }, [10, 4]],
])('the trace %s gives the same gains', async (name, choice, gainsDb) => {
  const trace = `${FOLDER}/${name}`;
  const nodes = name === 'trace.k7' ? ['source', 'relay1'] : ['source', 'relay1', 'destination'];
  const read = traceOf(await readRows(trace), { trace, ...choice }, nodes, () => {});
  expect([0, 600].map((time) => traceGainDb(read, 'source', 'relay1', time))).toEqual(
    gainsDb.map((db) => expect.closeTo(db, 6)),
  );
});

test("a user's scheme gives its stored counts, replays its recording, and runs in its testbed", () => {
  const { path, succeed } = workbench();
  cpSync(FOLDER, path(), { recursive: true });
  const { points } = JSON.parse(succeed('coopwave simulate ./quantise.mjs --snr 0,6 --blocks 300 --workers 1 --json'));
  expect(points).toMatchObject(JSON.parse(stored('quantise.json')).points);
  succeed(`coopwave rx quantise.sigmf-meta --scheme ./quantise.mjs --instances 4 --user 1 --out again.txt
    coopwave testbed quantise.yaml --user1 user1.txt --out run
    cmp again.txt user1.txt; cmp run/user1.bin user1.txt`);
});

test('a figure says which measured points it cannot place, and when frames cannot be compared', async () => {
  const [measured, simulated] = await Promise.all(
    ['measured', 'quantise'].map(async (name) => ({ ...(await readResult(`${FOLDER}/${name}.json`)), name })),
  );
  expect(curvesFigure([simulated, measured], { metric: 'throughput' }).notes.join(' ')).toMatch(
    /only the BER is comparable.*Left out: 1 of the measured points, since no SNR was measured on the direct link/,
  );
  expect(() => curvesFigure([measured], { metric: 'throughput', x: 'snr' })).toThrow(/direct link; give --x/);
});
