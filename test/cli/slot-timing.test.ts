// The radios run in real time, and a node that a busy computer holds up misses its slot. So this runs alone.
import { expect, test } from 'vitest';
import { relayed } from '../support/relayed.js';

test('at 2 MS/s, where a transfer lasts 66 ms, no two HackRFs are ever on the air together', (context) => {
  const settings = { sampleRate: '2M', guard: '60 ms', round: 4, plan: 'fixed' };
  const { succeed, radios } = relayed(
    context,
    { hackrf: 1, turnaround: 0.002 },
    (serial) => `hackrf:${serial}`,
    settings,
  );
  succeed(
    `coopwave testbed t.json --user1 a.bin --user2 b.bin --out run; cmp run/user1.bin a.bin; cmp run/user2.bin b.bin`,
  );
  const slots = ['a1', 'b2']
    .flatMap((serial) =>
      radios.told(serial, 'on-air-us').map((start, k) => ({ start, end: radios.told(serial, 'off-air-us')[k] })),
    )
    .sort((a, b) => a.start - b.start);
  expect(slots.length).toBeGreaterThanOrEqual(12);
  expect(Math.min(...slots.slice(1).map(({ start }, k) => start - slots[k].end))).toBeGreaterThan(0);
});
