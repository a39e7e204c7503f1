// The downlink's link format. A header holds its frames' addresses, and says whether a relay's slot follows.

import { toDb } from '../dsp/decibels.js';
import { type FrameBatch, type Layers, mapFrames } from '../mac/frame-batch.js';
import { slotSymbols, slotTimingOf, slotTimingWords, statedPower, TIMING_UNIT_SYMBOLS } from '../mac/slot-timing.js';
import { FRAMES_PER_BURST } from '../mac/transfer.js';
import { perUser, USERS } from '../modem/hierarchy.js';
import type { LinkFormat } from '../scheme/link-format.js';
import type { Header } from '../waveform/packet.js';
import { BASE_STATION, senderOf } from '../waveform/senders.js';
import { detailsOf, FLAGS_AT, RELAY_INVITED } from './details.js';
import { blockSeed, framesOfUser, protectBlock } from './frame.js';
import { layoutOf } from './mcs/layout.js';

/** Runs of both users' scrambled blocks, each with its CRC. */
export type Blocks = readonly FrameBatch<Layers>[];

const TIMING_AT = 13;

export function timingOf({ details }: Header): ReturnType<typeof slotTimingOf> {
  return slotTimingOf((details[TIMING_AT] << 8) | details[TIMING_AT + 1]);
}

/** The Es/N0 that a burst would have had at the usual power. */
export function usualSnrDb({ header, snrDb }: { readonly header: Header; readonly snrDb: number }): number {
  return snrDb - toDb(timingOf(header).power);
}

export function protectedRun(run: FrameBatch<Layers>): FrameBatch<Layers> {
  return mapFrames(run, (layers, index) =>
    perUser((user) => {
      const data = layers[user - 1];
      return data && protectBlock(data, blockSeed(run.transfer.id, user, index));
    }),
  );
}

function burstsOf(run: FrameBatch<Layers>): FrameBatch<Layers>[] {
  const { frames } = protectedRun(run);
  return Array.from({ length: Math.ceil(frames.length / FRAMES_PER_BURST) }, (_, k) => ({
    ...run,
    frames: frames.slice(k * FRAMES_PER_BURST, (k + 1) * FRAMES_PER_BURST),
  }));
}

export function hierarchicalFormat(framesPerRound: number): LinkFormat<Blocks> {
  return {
    numbersRounds: false,
    sharesTransfer: true,
    fullPower: 2,
    capacity: () => framesPerRound,
    // A relay sends no more than it heard of, and that is rounded up.
    airSymbols: (_, before) => slotSymbols(before) + 2 * TIMING_UNIT_SYMBOLS,
    pack: (frames) => (frames.get(0) ?? []).flatMap(burstsOf),
    unpack: (runs, flow) => runs.flatMap((run) => (run ? framesOfUser(run, USERS[flow], true) : [])),
    failed: (runs, flow) =>
      runs.flatMap((run) => {
        if (!run) return [];
        const passed = framesOfUser(run, USERS[flow], true).frames.map(({ index }) => index);
        return framesOfUser(run, USERS[flow]).frames.filter(({ index }) => !passed.includes(index));
      }),
    packets(transmissions, { node, slot, slots }) {
      const invites = slots.some(({ senders }, k) => k > slot && senders.length > 0);
      const bursts = transmissions.flatMap(({ header, symbols, power = 1 }) =>
        header ? { header, payload: symbols, power: statedPower(power) } : [],
      );
      return slotTimingWords(bursts).map((word, k) => {
        const details = bursts[k].header.details.slice();
        details.set([word >> 8, word], TIMING_AT);
        if (invites) details[FLAGS_AT] |= RELAY_INVITED;
        return { ...bursts[k], header: { ...bursts[k].header, sender: senderOf(node, 0), details } };
      });
    },
    read(header) {
      const details = detailsOf(header) ?? layoutOf(header);
      return (
        details && {
          ...timingOf(header),
          slot: header.sender === BASE_STATION ? 0 : 1,
          note: header.details,
          busy: true,
          endsRound: (header.details[FLAGS_AT] & RELAY_INVITED) === 0,
          stream: details.transfer.segment,
        }
      );
    },
  };
}
