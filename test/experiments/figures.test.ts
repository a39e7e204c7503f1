// Every format of a figure shows the same thing, and its axis means one thing.
import { expect, test } from 'vitest';
import { usersFolder } from '../support/modules.js';
import { testbedFile } from '../support/testbed.js';

const rowsOf = (csv: string) =>
  csv
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));

test('closed forms go on where no errors were seen, and the .tex has them and whole error bars', () => {
  const { succeed, read } = usersFolder();
  succeed(`coopwave simulate relay-channel --forwarding df --snr 10,30,50 --blocks 100 --workers 1 --out r.json
    coopwave plot r.json --metric outage --out f.csv --out f.tex --out f.svg`);
  const [seen, , unseen] = JSON.parse(read('r.json')).points.map(({ users }) => users[0]);
  const formulas = rowsOf(read('f.csv')).map((row) => Number(row.at(-1)));
  expect([unseen.outage, formulas.length, formulas[2] / formulas[1]]).toEqual([0, 3, expect.closeTo(1e-4, 5)]);

  const [, simulated, closedForm] = read('f.tex').split('\\addplot');
  expect(simulated).toMatch(/^\[[^\]]*dashed/);
  const [, y, minus, plus] = simulated
    .match(/^10 .*/m)[0]
    .split(' ')
    .map(Number);
  expect([y - minus, y + plus]).toEqual(seen.outageInterval.map((end) => expect.closeTo(end, 6)));
  expect(closedForm).toMatch(/^\[[^\]]*solid.*^50 1.3\d*e-9/ms);
  expect(read('f.svg')).toMatch(/10.{0,80}[-−⁻]\s*[9⁹]|1e-9/);
});

test('simulated and measured points of a near and a far user share one axis', () => {
  const { succeed, read, write } = usersFolder();
  const nodes = { bs: { position: [0, 0] }, user1: { position: [0.5, 0] }, user2: { position: [1, 0] } };
  write('t.json', testbedFile({ scheme: 'direct', plan: 'fixed', nodes, air: { snr: 0 } }));
  const nearGainDb = 35 * Math.log10(2);
  // The air's SNR is that of half the energy, so it is 3 dB below the simulation's.
  succeed(`coopwave measure t.json --sweep air.snr=-7,1 --frames 60 --warm-up 0 --out m.json
    coopwave simulate direct --ratio 2 --gains ${10 ** (nearGainDb / 10)},1 --snr -4,4 --blocks 60 --workers 1 --out s.json`);
  for (const flags of ['', '--x air.snr']) {
    succeed(`coopwave plot s.json m.json --metric throughput ${flags} --out f.csv`);
    const xOf = (panel: string, curve: string) =>
      Number(rowsOf(read('f.csv')).findLast((row) => row[0] === panel && row[1] === curve)[2]);
    for (const panel of ['User 1', 'User 2']) expect(Math.abs(xOf(panel, 's') - xOf(panel, 'm'))).toBeLessThan(0.5);
    expect(xOf('User 1', 'm') - xOf('User 2', 'm')).toBeCloseTo(flags ? 0 : nearGainDb, 0);
  }
});
