// What the two users and the relay do. The users may not hear each other, so each sends after the relay.
import { toDb } from '../../dsp/decibels.js';
import { meanPower } from '../../dsp/level.js';
import { mixed } from '../../dsp/mixing.js';
import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { Protocol, Reception, Round, SchemeNode, Slot } from '../../scheme/protocol.js';
import { broadcast, type Frames, type Held, masksOf, receivedFrames } from './broadcast.js';
import { CODECS, codecFor, decodeAll, encodeAll, FRAME_BITS, type Frame, slowestCodec } from './codecs.js';
import { type Note, packNote, unpackNote } from './note.js';
import { decodeMixture, pncLossDb, TURN } from './pnc.js';
import type { TwoWaySettings } from './settings.js';

export const USERS = ['user1', 'user2'] as const;
export const RELAY = 'relay';
/** A user in a hierarchical constellation has its levels a little closer than it would alone. */
const HIERARCHY_LOSS_DB = 1;

/** After this many rounds of silence, a user's link is unknown again. */
const STALE_ROUNDS = 3;

/** Each flow's frames. Flow 0 is user 1's. */
export type Data = readonly Frames[];
type SnrsDb = Note['snrsDb'];

export interface TwoWaySlot extends Slot {
  /** The flows that it carries. */
  readonly flows: readonly number[];
  /** From a simulation's planner. On the air, each node has the SNRs from the headers that it heard. */
  readonly snrsDb?: SnrsDb;
}

type TwoWayRound = Round<Data, TwoWaySlot>;

export function slotsOf(settings: TwoWaySettings, frames: number): TwoWaySlot[] {
  const symbols = frames * CODECS[slowestCodec(settings)].symbols;
  const [first, second] = USERS.map((name, flow) => ({ senders: [name], symbols, flows: [flow] }));
  const relay = (...flows: number[]): TwoWaySlot => ({
    senders: [RELAY],
    symbols: flows.length > 0 ? symbols : 0,
    flows,
  });
  // Senders in one slot share its power, so each has the usual one. An empty slot tells user 2 that user 1 has finished.
  if (settings.method === 'pnc') return [{ senders: USERS, symbols, power: 2, flows: [0, 1] }, relay(0, 1)];
  return settings.method === 'xor' ? [first, relay(), second, relay(0, 1)] : [first, relay(0), second, relay(1)];
}

const weakerOf = ([a, b]: SnrsDb): number | undefined =>
  a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);

/** The codec of each flow in this slot. `snrsDb` are those of the users' links in the slot's direction. */
export function codecsIn(settings: TwoWaySettings, { senders, flows }: TwoWaySlot, snrsDb: SnrsDb): PerUser<number> {
  if (senders.length > 1) return perUser(() => codecFor(settings, weakerOf(snrsDb), pncLossDb));
  if (senders[0] !== RELAY) return perUser((user) => codecFor(settings, snrsDb[user - 1]));
  // Of two frames that came at once the relay may know only the XOR, which must then reach both users.
  if (settings.method === 'pnc' && flows.length > 1) return perUser(() => codecFor(settings, weakerOf(snrsDb)));
  const [weak, strong] = [weakerOf(snrsDb) ?? 0, Math.max(...snrsDb.map((snrDb) => snrDb ?? 0))];
  const isBase = (snrDb: number | undefined): boolean => flows.length > 1 && snrDb === weak && strong > weak + 3;
  return perUser((user) =>
    codecFor(settings, snrsDb[2 - user], () => (isBase(snrsDb[2 - user]) ? HIERARCHY_LOSS_DB : 0)),
  );
}

function turnOf({ method, code, phase }: TwoWaySettings): number {
  return method === 'pnc' && code === 'turbo' && phase === undefined ? TURN : 0;
}

/** What a users' slot brought: each user's frames, note, and the SNR of its burst. */
function uplink(
  settings: TwoWaySettings,
  { from, header, payload, mixture, note, snrDb }: Reception,
): { held: Held; notes: (Note | undefined)[]; snrsDb: SnrsDb } {
  if (!mixture) {
    const [flow, own] = [USERS.indexOf(from as 'user1'), unpackNote(note)];
    const only = <T>(value: T, other: T): PerUser<T> => perUser((user) => (user - 1 === flow ? value : other));
    const frames = own && flow >= 0 ? decodeAll(CODECS[own.codecs[flow]], payload) : [];
    return { held: only(frames, []), notes: [...only(own, undefined)], snrsDb: only(snrDb, undefined) };
  }
  const headers = mixture.headers ?? [header, header];
  const notes = headers.map((each) => each && unpackNote(each.details));
  const codec = CODECS[notes.find(Boolean)?.codecs[0] ?? 0];
  const counts = perUser((user) => Math.floor((headers[user - 1]?.payloadSymbols ?? 0) / codec.symbols));
  const snrOf = (user: number): number | undefined => {
    const gains = mixture.gains[user - 1]?.subarray(0, 2 * (headers[user - 1]?.payloadSymbols ?? 0));
    return gains?.length ? toDb(meanPower(gains)) : undefined;
  };
  return { held: decodeMixture(codec, mixture, counts, turnOf(settings)), notes, snrsDb: perUser(snrOf) };
}

function relay(settings: TwoWaySettings): SchemeNode<Data, TwoWaySlot> {
  /** Of each user's link: as measured here, and as that user reported. */
  const [measured, reported]: [number | undefined, number | undefined][] = [0, 1].map(() => [undefined, undefined]);
  const heardIn = [0, 0];
  let latest: { round: number; held: [Frames, Frames] } = { round: -1, held: [[], []] };
  return {
    receive(reception, { number, slots }) {
      const { held, notes, snrsDb } = uplink(settings, reception);
      if (latest.round !== number) latest = { round: number, held: [[], []] };
      for (const flow of slots[reception.slot].flows) {
        latest.held[flow] = held[flow];
        if (notes[flow]) heardIn[flow] = number;
        reported[flow] = notes[flow]?.snrsDb[flow] ?? reported[flow];
        // An empty burst in a shared slot cannot be measured, and then the way back stands in for it.
        measured[flow] = snrsDb[flow] ?? (notes[flow] ? reported[flow] : measured[flow]);
      }
    },
    transmit(number, round) {
      const slot = round.slots[number];
      for (const flow of [0, 1])
        if (round.number - heardIn[flow] > STALE_ROUNDS) [measured[flow], reported[flow]] = [undefined, undefined];
      const held = perUser((user) =>
        latest.round === round.number && slot.flows.includes(user - 1) ? latest.held[user - 1] : [],
      );
      const masks = masksOf(held);
      const flows = slot.flows.filter((flow) => masks[flow] > 0);
      const note = {
        masks,
        codecs: codecsIn(settings, { ...slot, flows: slot.snrsDb ? slot.flows : flows }, slot.snrsDb ?? reported),
        snrsDb: measured,
      };
      return { symbols: broadcast(held, note), note: packNote(note) };
    },
  };
}

function user(settings: TwoWaySettings, flow: number): SchemeNode<Data, TwoWaySlot> {
  /** The relay's latest measurements, and this user's own of the relay. */
  let [atRelay, ofRelay]: [SnrsDb, number | undefined] = [[undefined, undefined], undefined];
  const heardIn = ({ slots, received }: TwoWayRound, sender: string): Reception[] =>
    slots.flatMap(({ senders }, slot) => (senders.includes(sender) && received(slot)) || []);
  return {
    receive({ from, note, snrDb }) {
      if (from === RELAY) [atRelay, ofRelay] = [unpackNote(note)?.snrsDb ?? atRelay, snrDb];
    },
    transmit(number, { slots, data }) {
      const codecs = codecsIn(settings, slots[number], slots[number].snrsDb ?? atRelay);
      const symbols = encodeAll(CODECS[codecs[flow]], data[flow] as Frame[]);
      const note = packNote({
        masks: [0, 0],
        codecs,
        snrsDb: perUser((each) => (each - 1 === flow ? ofRelay : undefined)),
      });
      return { symbols: flow === 1 && turnOf(settings) ? mixed(symbols, turnOf(settings)) : symbols, note };
    },
    decode(round) {
      // A replay has no data of its own, and finds it in the recording. A mixture of both users gives no single frame.
      const overheard = (each: number): Frames =>
        heardIn(round, USERS[each]).flatMap((reception) =>
          reception.mixture?.gains.every(Boolean) ? [] : uplink(settings, reception).held[each],
        );
      const own = round.data[flow].length > 0 ? round.data[flow] : overheard(flow);
      const copies = heardIn(round, RELAY).flatMap(({ payload, note }) => {
        const said = unpackNote(note);
        return said ? [receivedFrames(payload, said, 1 - flow, own)] : [];
      });
      const all = [...copies, overheard(1 - flow)];
      const frames = Array.from(
        { length: Math.max(...all.map(({ length }) => length)) },
        (_, k) => (all.find((copy) => copy[k]?.ok) ?? all.find((copy) => copy[k]))?.[k],
      );
      return flow === 0 ? [undefined, frames] : [frames];
    },
  };
}

/** Each user sends up to `frames` in a round. */
export function twoWayProtocol(settings: TwoWaySettings, frames: number): Protocol<Data, TwoWaySlot> {
  return {
    nodes: [USERS[0], RELAY, USERS[1]],
    flows: [0, 1].map((flow) => ({ from: USERS[flow], to: USERS[1 - flow], bits: frames * FRAME_BITS })),
    slots: slotsOf(settings, frames),
    node: (name) => (name === RELAY ? relay(settings) : user(settings, USERS.indexOf(name as 'user1'))),
  };
}
