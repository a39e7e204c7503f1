// A relay node on a simulated HackRF at 20 MS/s and 5 Msymbol/s. Whenever it listens, it hears a full slot of the base station's.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { pipe } from 'rxjs';
import { collect } from '../../blocks/through.js';
import { encodeSamples, parseDatatype } from '../../hardware/captures/datatypes.js';
import * as coopwave from '../../index.js';
import { FRAME_SYMBOLS } from '../../src/downlink/frame.js';
import { hierarchicalFormat } from '../../src/downlink/link-format.js';
import { concatenate } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import { median } from '../../src/dsp/statistics.js';
import { airSymbols } from '../../src/mac/slot-timing.js';
import { DIGEST_BYTES, FRAME_BYTES } from '../../src/mac/transfer.js';
import { startChild } from '../../testbed/supervisor.js';
import { MAIN } from './measure.js';

const LINK = { sampleRate: 20e6, symbolRate: 5e6, offsetHz: 4e6 };
const [FRAMES, BURSTS, SECONDS] = [492, 41, 60];
const AIR_MS = (2000 * BURSTS * airSymbols((FRAMES / BURSTS) * FRAME_SYMBOLS)) / LINK.symbolRate;
const TESTBED = {
  ...{ 'sample-rate': LINK.sampleRate, 'symbol-rate': LINK.symbolRate, offset: LINK.offsetHz, frequency: 915e6 },
  ...{ round: FRAMES, control: 'none', transmit: true },
  nodes: { bs: { radio: 'hackrf:b2' }, relay: { radio: 'hackrf:a1' }, users: { radio: 'hackrf:c3' } },
};

function slotAsHeard(): Uint8Array {
  const data = new Random(1).bytes(FRAMES * FRAME_BYTES - DIGEST_BYTES);
  const packets = collect(
    coopwave.byteSource(data, data),
    pipe(coopwave.framer(), coopwave.turboEncoder(), coopwave.hierarchicalMapper()),
  );
  const air = coopwave.channel({ ...LINK, snrDb: 11, cfoHz: 37e3, clockPpm: 40, levelDbfs: -15 });
  const schedule = ['bs', 'relay'].map((sender) => ({ senders: [sender], symbols: FRAME_SYMBOLS }));
  const heard = collect<coopwave.Packet, coopwave.Iq>(
    hierarchicalFormat(FRAMES).packets(
      packets.map(({ header, payload }) => ({ header, symbols: payload })),
      { node: 'bs', round: 0, slot: 0, slots: schedule, busy: true },
    ),
    pipe(coopwave.burstBuilder(), coopwave.pulseShaper(LINK), air),
  );
  return encodeSamples(
    concatenate([new Float32Array(1 << 16), ...heard, new Float32Array(1 << 20)]),
    parseDatatype('ci8'),
  ).bytes;
}

export async function relayInRealTime(folder: string): Promise<string[][]> {
  if (
    spawnSync('bash', [fileURLToPath(new URL('../../../test/support/radios/build', import.meta.url)), folder])
      .status !== 0
  )
    return [['The simulated HackRF needs the packages that .ci/run installs.']];
  writeFileSync(join(folder, 'a1.radio'), 'hackrf 1');
  writeFileSync(join(folder, 'a1.in'), slotAsHeard());
  writeFileSync(join(folder, 'testbed.json'), JSON.stringify(TESTBED));
  Object.assign(process.env, { SIMULATED_RADIOS: folder, LD_LIBRARY_PATH: join(folder, 'usb') });

  const [slots, notices]: [{ time: number; bursts: number }[], string[]] = [[], []];
  const relay = startChild('relay', MAIN, ['node', 'relay', join(folder, 'testbed.json')], false, (event) => {
    if (event.event === 'forwarded') slots.push(event);
    if (event.event === 'notice') notices.push(event.text);
  });
  await relay.ready;
  await setTimeout(1000 * SECONDS);
  await relay.stop();
  return [
    [
      `A relay node for ${SECONDS} s at 20 MS/s`,
      `${slots.length} slots, ${slots.filter(({ bursts }) => bursts === BURSTS).length} of them whole`,
    ],
    [
      'From one slot to the next',
      `${(1000 * median(slots.slice(1).map(({ time }, k) => time - slots[k].time))).toFixed(0)} ms, of which ${AIR_MS.toFixed(0)} are on the air`,
    ],
    ...[...notices, (await relay.exited).said].filter(Boolean).map((text) => ['', text]),
  ];
}
