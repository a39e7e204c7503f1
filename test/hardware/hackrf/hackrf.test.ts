// The real libhackrf, over a simulated USB device.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TX, workbench } from '../../support/cli.js';
import { needs, runs } from '../../support/needs.js';
import { driverOf, opened, plugIn, withoutTrailingZeros } from '../../support/radios.js';
import { fileOf, sameBytes } from '../../support/signals.js';

const ONE = { a1: { hackrf: 1, patient: 1 } };
const SEND = '--out hackrf: --transmit --frequency 915M';

test('hackrf_transfer and record tune the radio alike, and get the same bytes from it', (context) => {
  const radios = plugIn(context, ONE);
  needs(context, 'hackrf_transfer', runs('hackrf_transfer', '-h'));
  const { path, succeed } = workbench();
  writeFileSync(radios.path('a1.in'), fileOf(999, 3));
  succeed('hackrf_transfer -r theirs.cs8 -f 2450000123 -s 10000000 -l 24 -g 30 -a 1 -n 1000001');
  const result = succeed(
    'coopwave record hackrf: ours.cs8 --frequency 2450000123 --sample-rate 10M --lna-gain 24 --vga-gain 30 --amp --duration 100.0001ms --json',
  );
  expect(JSON.parse(result)).toMatchObject({ samples: 1_000_001, dropped: 0, overruns: 0, datatype: 'ci8' });
  expect(sameBytes(readFileSync(path('ours.cs8')), readFileSync(path('theirs.cs8')))).toBe(true);
  for (const [what, value] of Object.entries({
    frequency: 2450000123,
    rate: 1e7,
    filter: 7e6,
    lna: 24,
    vga: 30,
    amp: 1,
  }))
    expect(new Set(radios.told('a1', what)), what).toEqual(new Set([value]));
});

test('hackrf_transfer and tx put the same bytes on the air, with the rate and offset as given', (context) => {
  const radios = plugIn(context, ONE);
  needs(context, 'hackrf_transfer', runs('hackrf_transfer', '-h'));
  const { succeed } = workbench();
  const sent = radios.tap('a1');
  succeed(`${TX} --out bs.cs8 --sample-rate 10M --offset -2M; hackrf_transfer -t bs.cs8 -f 915000000 -s 10000000 -x 7`);
  const theirs = withoutTrailingZeros(sent());
  succeed(`${TX} ${SEND} --sample-rate 10M --offset -2M --tx-gain 7`);
  expect(theirs.length).toBeGreaterThan(1e6);
  expect(sameBytes(withoutTrailingZeros(sent()), theirs)).toBe(true);
  expect([radios.told('a1', 'frequency'), radios.told('a1', 'txvga')]).toEqual([
    [915e6, 915e6],
    [7, 7],
  ]);
});

test('by default it sends quietly at 8 MS/s, tuned below the signal, with its underrun limit set first', (context) => {
  const radios = plugIn(context, ONE);
  const { path, a, succeed } = workbench();
  const sent = radios.tap('a1');
  succeed(`${TX} ${SEND}`);
  const before = radios.log('a1').slice(0, radios.log('a1').indexOf('mode 2'));
  expect(before).toEqual(
    expect.arrayContaining(['rate 8000000', 'frequency 914000000', 'txvga 0', 'amp 0', 'underrun-limit 4000000']),
  );
  expect(radios.told('a1', 'mode').at(-1)).toBe(0);

  // Heard again by a radio, which stops by itself once the file is whole; and by way of a recording that knows its offset.
  writeFileSync(radios.path('a1.in'), sent());
  succeed('coopwave rx hackrf:a1 --frequency 915M --user 1 --out live');
  succeed(
    'coopwave record hackrf:#1 heard --frequency 914M --offset 1M --duration 0.2; coopwave rx heard --user 1 --out replayed',
  );
  for (const name of ['live', 'replayed']) expect(sameBytes(readFileSync(path(name)), a)).toBe(true);
  expect(JSON.parse(succeed('coopwave inspect hackrf: --frequency 915M --duration 0.2 --json')).bursts[0].from).toBe(
    'bs',
  );
});

test('relay hears the base station out on one radio, and then forwards on the same', async (context) => {
  const radios = plugIn(context, ONE);
  const { path, b, succeed } = workbench();
  succeed(`${TX} --out bs.cs8 --sample-rate 8M --offset 1M`);
  writeFileSync(radios.path('a1.in'), Buffer.concat([readFileSync(path('bs.cs8')), Buffer.alloc(16e6)]));
  const sent = radios.tap('a1');
  succeed('coopwave relay hackrf: hackrf: --mode df --transmit --frequency 915M --patience 0.3');
  writeFileSync(path('relayed.cs8'), sent());
  const { bursts } = JSON.parse(
    succeed('coopwave rx relayed.cs8 --sample-rate 8M --offset 1M --user 2 --out got --json'),
  );
  expect([bursts[0].from, sameBytes(readFileSync(path('got')), b)]).toEqual(['relay', true]);
});

test('200 switches neither hang nor leak, and the last sample of each short burst leaves', async (context) => {
  const radios = plugIn(context, { a1: { hackrf: 1, patient: 1, turnaround: 0 } });
  const sent = radios.tap('a1');
  const radio = await opened('hackrf:', { sampleRate: 20e6, transmit: true, amp: true });
  const held = () => ['fd', 'task'].map((kind) => readdirSync(`/proc/${driverOf(process.pid)}/${kind}`).length);
  let early: number[];
  for (let turn = 0; turn < 200; turn++) {
    expect((await radio.receive()).samples.length % 262_144).toBe(0);
    // Lengths about the ends of libhackrf's transfers, and of its first four.
    const count = [1, 1000, 131_072, 131_073, 4 * 131_072][turn % 5];
    await radio.transmit([new Float32Array(2 * count).fill(0.25)]);
    expect(withoutTrailingZeros(sent()).length).toBe(2 * count);
    if (turn === 9) early = held();
  }
  expect(held()).toEqual(early);
  expect(radios.told('a1', 'amp')).toEqual(Array(400).fill(1));
});
