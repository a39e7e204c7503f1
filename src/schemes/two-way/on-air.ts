// Two-way relaying's link format. docs/slotted-format.md specifies it.

import { crc32 } from '../../fec/crc32.js';
import { scrambled } from '../../fec/scrambler.js';
import { airSymbols } from '../../mac/slot-timing.js';
import { type FrameList, packFrameList, unpackFrameList } from '../../scheme/frame-list.js';
import type { AirProtocol, Lateness, LinkFormat } from '../../scheme/link-format.js';
import type { Header } from '../../waveform/packet.js';
import { DETAIL_BYTES, MAX_PAYLOAD_SYMBOLS } from '../../waveform/packet.js';
import { senderOf } from '../../waveform/senders.js';
import { CODECS, slowestCodec } from './codecs.js';
import { MAX_FRAMES, unpackNote } from './note.js';
import { type Data, RELAY, slotsOf, twoWayProtocol, USERS } from './protocol.js';
import { MCS_CHOICES, METHODS, resolve, SLOT_AT, type TwoWaySettings } from './settings.js';

/** After the slot's byte: a sender's number, and by how much it was late in the shared slot, in 24 signed bits. */
const LATENESS = { at: SLOT_AT + 1, unitsASymbol: 4096 };

function packLateness({ sender, symbols }: Lateness): number[] {
  const units = Math.round(symbols * LATENESS.unitsASymbol);
  return [sender, units >> 16, units >> 8, units];
}

function latenessIn(details: Uint8Array, round: number): Lateness[] {
  const [sender, high, middle, low] = details.subarray(LATENESS.at);
  const units = ((high << 24) | (middle << 16) | (low << 8)) >> 8;
  return sender === 0 ? [] : [{ sender, round, slot: 0, symbols: units / LATENESS.unitsASymbol }];
}

function seedOf(flow: number, round: number, place: number): number {
  return crc32(Uint8Array.of(flow + 1, round >>> 24, round >>> 16, round >>> 8, round, place));
}

function listIn(guess: Partial<Data>, flow: number, round: number): FrameList | undefined {
  const [first, seed] = [guess[flow]?.[0], seedOf(flow, round, 0)];
  return first?.ok ? unpackFrameList(scrambled(first.bytes, seed), seed) : undefined;
}

export function twoWayOnAir(settings: TwoWaySettings, code: number): AirProtocol {
  const frames = Math.min(MAX_FRAMES, Math.floor(MAX_PAYLOAD_SYMBOLS / CODECS[slowestCodec(settings)].symbols));
  const [protocol, slots] = [twoWayProtocol(settings, frames), slotsOf(settings, frames)];
  const id = METHODS.indexOf(settings.method) + METHODS.length * MCS_CHOICES.indexOf(settings.mcs ?? '');

  const format: LinkFormat<Data> = {
    numbersRounds: true,
    sharesTransfer: false,
    poller: RELAY,
    framesAreAnonymous: true,
    capacity: () => frames - 1,
    airSymbols: ({ symbols, senders }) => airSymbols(symbols, senders.length),
    pack: (runs, round, arrived = []) =>
      USERS.map((_, flow) => {
        const own = runs.get(flow);
        if (!own || own.length + arrived.length === 0) return [];
        const sent = own.map(({ transfer, frames }) => ({ transfer, indices: frames.map(({ index }) => index) }));
        const contents = own.flatMap((run) => run.frames.flatMap(({ content }) => content[0] ?? []));
        return [packFrameList({ sent, arrived }, seedOf(flow, round, 0)), ...contents].map((bytes, place) => ({
          bytes: scrambled(bytes, seedOf(flow, round, place)),
          ok: true,
        }));
      }),
    unpack(guess, flow, round) {
      let place = 0;
      return (listIn(guess, flow, round)?.sent ?? []).map(({ transfer, indices }) => ({
        transfer,
        frames: indices.flatMap((index) => {
          const frame = guess[flow]?.[++place];
          return frame?.ok ? { index, content: scrambled(frame.bytes, seedOf(flow, round, place)) } : [];
        }),
      }));
    },
    acknowledged: (guess, flow, round) => listIn(guess, flow, round)?.arrived ?? [],
    failed: (guess, flow, round) =>
      (guess[flow] ?? []).flatMap((frame, place) =>
        frame && place > 0 ? { place: place - 1, content: scrambled(frame.bytes, seedOf(flow, round, place)) } : [],
      ),
    packets: (transmissions, { node, round, slot, late = [] }) =>
      transmissions.map(({ symbols, note = new Uint8Array(0) }) => {
        const { senders, power = 1 } = slots[slot];
        const details = new Uint8Array(DETAIL_BYTES);
        details.set(note);
        details[SLOT_AT] = slot;
        if (late.length > 0) details.set(packLateness(late[0]), LATENESS.at);
        const overlap = senders.length > 1 ? { place: senders.indexOf(node), count: senders.length } : undefined;
        return {
          payload: symbols,
          power,
          header: { scheme: code, sender: senderOf(node, 0), transferId: id, sequence: round, details, overlap },
        };
      }),
    read({ scheme, transferId, sequence: round, details, overlap, extension }) {
      const [slot, note] = [details[SLOT_AT], unpackNote(details)];
      if (
        scheme !== code ||
        transferId !== id ||
        extension ||
        !note ||
        slots[slot]?.senders.length !== (overlap?.count ?? 1)
      )
        return undefined;
      const { senders, power = 1 } = slots[slot];
      const serverAbsent =
        senders[0] === RELAY ? note.snrsDb[0] === undefined : senders[overlap?.place ?? 0] !== USERS[0];
      const late = latenessIn(details, round);
      return { round, slot, power, note: details, remainingSymbols: 0, busy: false, serverAbsent, late };
    },
  };
  return { ...protocol, format } as AirProtocol;
}

/** Nothing, if no settings give this header's id. */
export function statedBy({ transferId, scheme }: Header): AirProtocol | undefined {
  const [method, mcs] = [METHODS[transferId % METHODS.length], MCS_CHOICES[Math.floor(transferId / METHODS.length)]];
  return mcs && (method !== 'pnc' || /^(qpsk|auto)/.test(mcs))
    ? twoWayOnAir(resolve({ method, mcs }), scheme)
    : undefined;
}
