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
import { concatenate } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import { median } from '../../src/dsp/statistics.js';
import { DIGEST_BYTES, FRAME_BYTES } from '../../src/mac/sdu.js';
import type { FrameSource } from '../../src/scheme/node-host.js';
import { NodeHost } from '../../src/scheme/node-host.js';
import { fixedSlots } from '../../src/scheme/protocol.js';
import { schemeOnAir } from '../../src/scheme-on-air.js';
import { singleCarrier } from '../../src/waveform/single-carrier/index.js';
import { airSymbolsOf } from '../../src/waveform/waveform.js';
import { startChild } from '../../testbed/supervisor.js';
import { MAIN } from './measure.js';

const LINK = { sampleRate: 20e6, symbolRate: 5e6, offsetHz: 4e6 };
const [FRAMES, SECONDS] = [492, 60];
const TESTBED = {
  ...{ 'sample-rate': LINK.sampleRate, 'symbol-rate': LINK.symbolRate, offset: LINK.offsetHz, frequency: 915e6 },
  ...{ round: FRAMES, control: 'none', transmit: true },
  nodes: { bs: { radio: 'hackrf:b2' }, relay: { radio: 'hackrf:a1' }, users: { radio: 'hackrf:c3' } },
};

/** The base station's bursts in one full round. */
async function slotAsSent(): Promise<coopwave.Packet[]> {
  const protocol = await schemeOnAir('df').protocol({ round: FRAMES }, ['bs', 'relay', 'users']);
  const random = new Random(1);
  const source: FrameSource = (flow, count) => {
    const sdu = { id: flow + 1, length: count * FRAME_BYTES - DIGEST_BYTES };
    return Array.from({ length: count }, (_, index) => ({ sdu, index, attempt: 0, data: random.bytes(FRAME_BYTES) }));
  };
  const host = new NodeHost(
    protocol,
    'bs',
    protocol.node('bs', () => new Map()),
    { source },
  );
  const context = { node: 'bs', round: 0, slot: 0, slots: fixedSlots(protocol, 0), busy: true, paused: false };
  return protocol.headers.write(host.transmit(0, 0), { ...context, late: [], mustSend: false, takeAcks: () => [] });
}

function asHeard(packets: readonly coopwave.Packet[]): Uint8Array {
  const air = coopwave.channel({ ...LINK, snrDb: 11, cfoHz: 37e3, clockPpm: 40, levelDbfs: -15 });
  const heard = collect(packets, pipe(coopwave.burstSender(LINK), air));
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
  const packets = await slotAsSent();
  const airMs = (2000 * airSymbolsOf(singleCarrier, packets)) / LINK.symbolRate;
  writeFileSync(join(folder, 'a1.in'), asHeard(packets));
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
      `${slots.length} slots, ${slots.filter(({ bursts }) => bursts === packets.length).length} of them whole`,
    ],
    [
      'From one slot to the next',
      `${(1000 * median(slots.slice(1).map(({ time }, k) => time - slots[k].time))).toFixed(0)} ms, of which ${airMs.toFixed(0)} are on the air`,
    ],
    ...[...notices, (await relay.exited).said].filter(Boolean).map((text) => ['', text]),
  ];
}
