// The part of a testbed's file that belongs to its scheme, and the nodes that the scheme needs.
import { blameSettings, type Entry, valuesOf, warnOfIgnored } from '../hardware/files/settings-file.js';
import { MAX_PAYLOAD_SYMBOLS } from '../src/burst/format.js';
import { InputError } from '../src/errors.js';
import {
  choiceField,
  type Fields,
  INFINITE,
  integerField,
  numberField,
  orWords,
  type ValuesOf,
} from '../src/fields.js';
import { type Cooperation, planOf } from '../src/schemes/downlink/planning/channel-state.js';
import type { Scheme } from '../src/schemes/scheme.js';
import { AirFormat } from '../src/schemes/uplink/air-format.js';
import { LANES_FIELD } from '../src/schemes/uplink/fields.js';
import { SLOT_BITS } from '../src/schemes/uplink/frames.js';
import type { Protocol } from '../src/schemes/uplink/protocol.js';
import {
  type DownlinkTestbed,
  helperOf,
  type NodeRole,
  PLANNERS,
  type Testbed,
  type UplinkTestbed,
} from './settings.js';

type Entries = Record<string, Entry | undefined>;

export interface SchemeSection {
  readonly own: Omit<DownlinkTestbed, keyof Testbed> | Omit<UplinkTestbed, keyof Testbed>;
  /** The server first. */
  readonly roles: readonly NodeRole[];
}

const ratio = orWords(numberField('amplitudeRatio', '', 1.0001, 1000), INFINITE);

const DOWNLINK = {
  plan: choiceField('', '', PLANNERS),
  ratio,
  relayRatio: ratio,
  // The header counts the rest of a turn up to two million symbols, and a round of lone frames takes 3520 each.
  round: integerField('', 1, 500),
};

/** Enough for the preamble and header to take only 5% of a burst. */
const USUAL_SYMBOLS = 32_640;
/** A second or so of the destination's time for a block. */
const USUAL_WORK = 2e8;

export function testbedFields({ uplink, fields }: Scheme): Fields {
  return uplink
    ? { ...Object.fromEntries(uplink.names.map((name) => [name, fields[name]])), lanes: LANES_FIELD }
    : DOWNLINK;
}

/** `bothUsers` is whether one radio hosts them. */
export function downlinkSection(cooperation: Cooperation, entries: Entries, bothUsers: boolean): SchemeSection {
  const {
    plan = 'coded',
    ratio = 2,
    relayRatio = ratio,
    round = 96,
  }: ValuesOf<typeof DOWNLINK> = valuesOf(entries, DOWNLINK);
  warnOfIgnored(entries, {
    relayRatio: cooperation !== 'df' && `with ${cooperation} only the base station chooses a ratio`,
  });
  const helper = helperOf({ cooperation });
  const listener = (name: string, users: number[]): NodeRole => ({
    name,
    users,
    feeds: [],
    sends: name === helper,
    listens: true,
  });
  const fixedPlan = planOf(cooperation, 0.5, { ratio, baseUser: 1 }, { ratio: relayRatio, baseUser: 1 });
  return {
    own: { cooperation, planner: plan, fixedPlan, framesPerRound: round },
    roles: [
      { name: 'bs', users: [], feeds: [1, 2], sends: true, listens: false },
      ...(helper === 'relay' ? [listener('relay', [])] : []),
      ...(bothUsers && helper !== 'user2'
        ? [listener('users', [1, 2])]
        : [listener('user1', [1]), listener('user2', [2])]),
    ],
  };
}

function lanesFor(protocol: Protocol, wanted: number | undefined): number {
  const symbols = Math.max(...Array.from({ length: protocol.turns }, (_, turn) => protocol.symbols(turn)));
  const [least, most] = [Math.ceil(SLOT_BITS / Math.min(...protocol.bits)), Math.floor(MAX_PAYLOAD_SYMBOLS / symbols)];
  if (least > most)
    throw new InputError(
      `no burst can hold a frame, since a lane takes ${symbols} symbols; choose settings with a higher rate`,
    );
  const usual = Math.ceil(Math.min(USUAL_SYMBOLS / symbols, USUAL_WORK / (protocol.work ?? 1)));
  const lanes = wanted ?? Math.min(most, Math.max(least, usual));
  if (lanes >= least && lanes <= most) return lanes;
  throw new InputError(`lanes must be at least ${least} to hold a frame, and at most ${most} to fit a burst`);
}

export async function uplinkSection(scheme: Scheme, root: Entry, entries: Entries): Promise<SchemeSection> {
  const { lanes, ...given } = valuesOf(entries, testbedFields(scheme));
  const format = await AirFormat.of(scheme, given, (protocol) => lanesFor(protocol, lanes as number | undefined)).catch(
    (error: unknown) =>
      blameSettings(root, [entries], Object.keys(testbedFields(scheme)), () => {
        throw error;
      }),
  );
  warnOfIgnored(entries, scheme.ignored?.(scheme.uplink?.resolve(given) ?? {}, given) ?? {});
  const { nodes, bits } = format.protocol;
  const source = (_: unknown, k: number): NodeRole => ({
    name: `user${k + 1}`,
    users: [],
    feeds: k < bits.length ? [k + 1] : [],
    sends: true,
    listens: true,
  });
  return {
    own: { format },
    roles: [
      { name: 'destination', users: bits.map((_, k) => k + 1), feeds: [], sends: false, listens: true },
      ...Array.from({ length: nodes }, source),
    ],
  };
}
