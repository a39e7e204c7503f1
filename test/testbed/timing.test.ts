import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { burstReceiver } from '../../index.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { overlaid } from '../../src/dsp/level.js';
import { mixed } from '../../src/dsp/mixing.js';
import { withNoise } from '../../src/dsp/noise.js';
import { Random } from '../../src/dsp/random.js';
import { Modulation } from '../../src/modem/modulation.js';
import { DEFAULT_LINK } from '../../src/waveform/link.js';
import { BURST_AMPLITUDE } from '../../src/waveform/signal.js';
import { buildBurst } from '../../src/waveform/single-carrier/builder.js';
import { singleCarrier } from '../../src/waveform/single-carrier/index.js';
import { readTestbed } from '../../testbed/settings-file.js';
import { ClockFilter } from '../../testbed/timing/clock-filter.js';
import { scratchFolder } from '../support/folder.js';
import { run } from '../support/signals.js';

test.each([0, 0.13, -0.4, 3.06, -17.5, 600.25])('a sender that is %f symbols late is measured so, at 8 dB', (late) => {
  const random = new Random(7, Math.round(100 * Math.abs(late)));
  const parts = [0, 1].map((place) => {
    const header = {
      scheme: 9,
      sender: place,
      transferId: 1,
      sequence: 1,
      details: new Uint8Array(15),
      overlap: { place, count: 2 },
    };
    const payload = new Modulation('qpsk').modulate(random.bytes(20_000).map((byte) => byte & 1));
    const whole = Math.floor(place * late);
    const samples = singleCarrier.shape(buildBurst({ header, payload }), DEFAULT_LINK, {
      delaySymbols: place * late - whole,
    });
    return { start: 4000 + 4 * whole, samples: mixed(samples, (place * 3700) / 2e6) };
  });
  const heard = withNoise(overlaid(parts, 0, 90_000), (4 * BURST_AMPLITUDE ** 2) / fromDb(8), random);
  const [{ lateSymbols }] = run([heard], burstReceiver());
  // A skew of about half a symbol disturbs the symbol clock.
  expect(Math.abs(lateSymbols[1] - lateSymbols[0] - late)).toBeLessThan(Math.abs(late) < 0.2 ? 0.03 : 0.12);
});

test.each([true, false])(
  'the filter follows a clock that wanders and jumps; it hears the first sender: %s',
  (hears) => {
    const [random, symbolRate, delay] = [new Random(3), 500e3, 30e-6];
    const noise = (symbols: number) => (symbols / symbolRate) * Math.SQRT2 * random.complexGaussian().re;
    const filter = new ClockFilter(symbolRate, true);
    let [offset, drift] = [80_000, 4e-6];
    filter.setOffset(0, offset, 1e-5);
    const errors = Array.from({ length: 400 }, (_, round) => {
      const time = 0.5 * (round + 1);
      drift += 0.005e-6 * random.complexGaussian().re;
      offset += 0.5 * drift + (round === 200 ? 50e-6 : 0);
      if (hears) filter.noteArrival(time - 0.1, time - 0.1 + offset - 0.1 * drift + noise(0.01), 0.01 / symbolRate);
      const at = filter.ownTime(time) - filter.advance;
      const late = (at + delay - offset - time) * symbolRate;
      filter.noteLateness(time, at, late + noise(0.01) * symbolRate);
      return Math.abs(late);
    });
    expect(Math.max(...errors.slice(10, 200), ...errors.slice(210))).toBeLessThan(0.05);
  },
);

const CABLES = { clock: 'external', timeSource: 'external' };
const PNC = { scheme: 'two-way', method: 'pnc', control: 'none' };

function read(settings: object, radios: Record<string, object>) {
  const path = scratchFolder()('t.json');
  const nodes = Object.fromEntries(Object.entries(radios).map(([name, more]) => [name, { radio: 'usrp:', ...more }]));
  writeFileSync(path, JSON.stringify({ frequency: '915M', ...settings, nodes }));
  return readTestbed(path);
}
const twoWay = (user: object, relay = {}) => ({ user1: user, relay, user2: user });
const uplink = (user: object) => ({ destination: { radio: 'hackrf:' }, user1: user, user2: user });

test.each([
  [PNC, twoWay({})],
  [PNC, twoWay({}, { radio: 'hackrf:' })],
  [{ ...PNC, frequency: '5.8G' }, twoWay({ clock: 'external' })],
  [{ scheme: 'panc' }, uplink({})],
  [{ scheme: 'panc', control: 'none' }, uplink(CABLES)],
])('%j has all that it needs with %j', async (settings, radios) => {
  expect((await read(settings, radios)).warnings).toEqual([]);
});

test.each([
  [PNC, twoWay({ radio: 'hackrf:' }), /user1 cannot time its bursts/],
  [{ scheme: resolve('test/support/schemes/shared-slot.mjs') }, uplink({}), /no node has a slot to itself/],
  [{ scheme: 'panc', control: 'none' }, uplink({}), /needs the control link/],
  [{ scheme: 'panc', control: 'none' }, uplink({ ...CABLES, timeSource: 'internal' }), /needs the control link/],
  [{ scheme: 'panc', control: 'none' }, uplink({ timeSource: 'external' }), /one 10 MHz and one PPS/],
])('%j is refused with %j', async (settings, radios, message) => {
  await expect(read(settings, radios)).rejects.toThrow(message);
});

test.each([
  [{ ...PNC, frequency: '5.8G' }, twoWay({}), /carriers must be within 10000 Hz.*clock: external/],
  [{ scheme: 'panc', guard: 5 }, uplink({}), /crystals may wander.*clock: external/],
])('%j is warned of without a shared clock', async (settings, radios, message) => {
  expect((await read(settings, radios)).warnings).toEqual([expect.stringMatching(message)]);
});
