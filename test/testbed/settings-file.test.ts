import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readTestbed } from '../../testbed/settings-file.js';
import { scratchFolder } from '../support/folder.js';

const VIRTUAL = readFileSync('flowgraphs/testbeds/virtual.yaml', 'utf8');

function read(from: string | RegExp, to: string) {
  const path = scratchFolder()('t.yaml');
  writeFileSync(path, VIRTUAL.replace(from, to));
  return readTestbed(path);
}

test('the shipped testbed has fading, 40 ppm between radios, a 100 ms turnaround and free ports on loopback', async () => {
  const anyPort = { host: '127.0.0.1', port: 0 };
  const { air, control, guard } = await read('', '');
  expect({ control, guard }).toEqual({ control: anyPort, guard: 0.1 });
  expect(air).toMatchObject({ address: anyPort, frequency: 915e6, lineOfSight: 0, turnaround: 0.1 });
  expect(air.radios[0].clockPpm - air.radios[1].clockPpm).toBe(40);
});

test.each([
  ['guard: 100 ms', 'guard: 100', /line 7: guard must be a time from 0 to 10 s/],
  ['guard: 100 ms', 'guard: 10 ms', /line 7: the guard .* shorter than the radios' turnaround/],
  ['sample-rate: 1M', 'sample-rate: 900k', /line 6: the sample rate .* 2 to 1000 times/],
  ['control: 127.0.0.1:0', 'control: somewhere', /line 8: control must be written HOST:PORT/],
  [/ {2}relay:.*\n/, '', /line \d+: nodes needs relay/],
  ['user2:', 'users:', /user1 does not go with df here/],
  ['position: [0, 0], ', '', /bs needs a position/],
  ['[0, 0]', '[0]', /position must be two numbers/],
  ['seed: 1', 'events: [{ between: [bs, user3], gain: -3 }]', /between must be one of bs, relay, user1, user2/],
  ['seed: 1', 'events: [{ at: 1 }]', /events 1 must have either/],
  ['plan: coded', 'token: secret', /line 4: token must be at least 8 characters of ASCII, without spaces$/],
])('%s written as %j is reported with its line', async (from, to, message) => {
  await expect(read(from, to)).rejects.toThrow(message);
});

test.each(['915 MHz', '915e6', '0.915G', '915000000', '"915 mhz"'])('a frequency may be written %s', async (text) => {
  expect((await read('frequency: 915M', `FREQUENCY:\t${text}\r`)).signal).toEqual((await read('', '')).signal);
});
