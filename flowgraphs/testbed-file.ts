import type { AirEvent, AirRadio, Position } from '../hardware/air/settings.js';
import { type Entry, readSettingsFile, valuesOf } from '../hardware/files/settings-file.js';
import { type Address, parseAddress } from '../hardware/net/address.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import { lineOfSightShare } from '../src/channel/fading.js';
import { InputError } from '../src/errors.js';
import {
  choiceField,
  durationField,
  type Field,
  flagField,
  integerField,
  listField,
  numberField,
  refuse,
  textField,
  type ValuesOf,
} from '../src/fields.js';
import type { User } from '../src/modem/constellation.js';
import { type Cooperation, planOf } from '../src/schemes/hierarchical/planning/situation.js';
import type { NodeSettings, Testbed } from './testbed.js';

const number = (least: number, most: number): Field<number> => numberField('', '', least, most);
const field = <T>(parse: (value: unknown) => T): Field<T> => ({ hint: '', description: '', parse });
const ratio = field((value) =>
  /^\.?inf/i.test(`${value}`) ? Number.POSITIVE_INFINITY : number(1.0001, 1000).parse(value),
);
const position = field((value): Position => {
  const [x, y, ...rest] = listField(number(-1e6, 1e6)).parse(value);
  return y === undefined || rest.length > 0 ? refuse('two numbers, such as [1, 0.5]', value) : [x, y];
});

const TOP = {
  scheme: choiceField('', '', ['direct', 'user-coop', 'af', 'df']),
  sampleRate: number(1, 1e8),
  symbolRate: number(1, 5e7),
  frequency: number(1, 1e11),
  offset: number(-1e8, 1e8),
  plan: choiceField('', '', ['fixed', 'uniform', 'mo', 'mpo', 'coded']),
  ratio,
  relayRatio: ratio,
  // The header counts the rest of a turn up to two million symbols, and a round of lone frames takes 3520 each.
  round: integerField('', '', 1, 500),
  guard: durationField(0, 10),
  passes: integerField('', '', 1, 1000),
  patience: durationField(0.1, 1e6),
  control: field((value): Address | null => (/^(none|false|off)$/i.test(`${value}`) ? null : parseAddress(value))),
  token: field((value) => checkedToken(textField('', '').parse(value))),
};
const AIR = {
  address: field(parseAddress),
  time: choiceField('', '', ['virtual', 'real']),
  seed: integerField('', '', 0, 2 ** 32 - 1),
  snr: number(-100, 100),
  pathLossExponent: number(0, 8),
  fading: choiceField('', '', ['none', 'rayleigh', 'rician']),
  ricianK: number(-100, 100),
  doppler: number(0, 1000),
  turnaround: durationField(0, 10),
};
const NODE = {
  radio: choiceField('', '', ['air']),
  position,
  clockPpm: number(-1000, 1000),
  duplex: choiceField('', '', ['half', 'timed']),
  record: flagField(),
  remote: flagField(),
};
const EVENT = {
  at: durationField(0, 1e9),
  position,
  gain: field((value) => (/^blocked$/i.test(`${value}`) ? Number.NEGATIVE_INFINITY : number(-200, 100).parse(value))),
};
const HOSTED: Readonly<Record<string, readonly User[]>> = { bs: [], relay: [], user1: [1], user2: [2], users: [1, 2] };
const ANY_PORT: Address = { host: '127.0.0.1', port: 0 };

/** Its value never appears in a message. */
function checkedToken(token: string): string {
  if (/^[!-~]{8,}$/.test(token)) return token;
  throw new InputError('must be at least 8 characters of ASCII, without spaces');
}

function tokenFromEnvironment(): string | undefined {
  const token = process.env.COOPWAVE_TOKEN;
  try {
    return token ? checkedToken(token) : undefined;
  } catch (error) {
    throw new InputError(`COOPWAVE_TOKEN ${(error as Error).message}`);
  }
}

function nodesOf(list: Entry, cooperation: Cooperation): (NodeSettings & AirRadio)[] {
  const entries = list.entries(Object.keys(HOSTED));
  const relayed = cooperation === 'af' || cooperation === 'df';
  const needed = [
    'bs',
    ...(relayed ? ['relay'] : []),
    ...(entries.users && cooperation !== 'user-coop' ? ['users'] : ['user1', 'user2']),
  ];
  for (const [name, entry] of Object.entries(entries)) {
    // A relay may stay in the file while other schemes are tried.
    if (!needed.includes(name) && name !== 'relay')
      entry?.fail(`does not go with ${cooperation} here, whose nodes are ${needed.join(', ')}`);
  }
  return needed.map((name) => {
    const entry = entries[name] ?? list.fail(`needs ${name}, since ${cooperation} has the nodes ${needed.join(', ')}`);
    const values: ValuesOf<typeof NODE> = valuesOf(entry.entries(Object.keys(NODE)), NODE);
    const { clockPpm = 0, record = false, remote = false } = values;
    const place = values.position ?? entry.fail('needs a position on the air, such as [1, 0]');
    return { name, users: HOSTED[name], record, remote, position: place, clockPpm, timed: values.duplex === 'timed' };
  });
}

function eventOf(item: Entry, names: readonly string[]): AirEvent {
  const entries = item.entries([...Object.keys(EVENT), 'node', 'between']);
  const { at = 0, position, gain }: ValuesOf<typeof EVENT> = valuesOf(entries, EVENT);
  const name = choiceField('', '', names);
  const [radio, between] = [entries.node?.as(name), entries.between?.as(listField(name))];
  if (radio && position && !between && gain === undefined) return { at, radio, position };
  if (between?.length === 2 && between[0] !== between[1] && gain !== undefined && !radio && !position)
    return { at, between, gainDb: gain };
  return item.fail('must have either a node and its position, or between two nodes a gain in dB, which may be blocked');
}

function airOf(section: Entry | undefined, radios: readonly AirRadio[], link: Link, frequency: number): Testbed['air'] {
  const entries = section?.entries([...Object.keys(AIR), 'events']) ?? {};
  const values: ValuesOf<typeof AIR> = valuesOf(entries, AIR);
  const {
    address = ANY_PORT,
    seed = 1,
    snr = 20,
    pathLossExponent = 3.5,
    fading = 'none',
    ricianK = 6,
    doppler = 0.1,
    turnaround = 0.1,
  } = values;
  const names = [...new Set([...radios.map(({ name }) => name), 'relay'])];
  const events = entries.events?.items().map((item) => eventOf(item, names)) ?? [];
  return {
    ...{ address, link, frequency, seed, pathLossExponent, turnaround, radios },
    realTime: values.time === 'real',
    snrDb: snr,
    lineOfSight: lineOfSightShare(fading, ricianK),
    dopplerHz: doppler,
    events: events.toSorted((a, b) => a.at - b.at),
  };
}

/** `COOPWAVE_TOKEN` overrules the file's token. */
export async function readTestbed(path: string): Promise<Testbed> {
  const { root, entries } = await readSettingsFile(path, [...Object.keys(TOP), 'air', 'nodes']);
  const top: ValuesOf<typeof TOP> = valuesOf(entries, TOP);
  const {
    scheme: cooperation = 'df',
    frequency = 915e6,
    ratio = 2,
    relayRatio = ratio,
    round = 96,
    guard = 0.1,
    passes = 3,
    patience = 60,
  } = top;
  let link: Link;
  try {
    link = checkedLink({ sampleRate: top.sampleRate, symbolRate: top.symbolRate, offsetHz: top.offset });
  } catch (error) {
    const { message } = error as Error;
    return (
      (message.includes('offset') ? entries.offset : (entries.sampleRate ?? entries.symbolRate)) ?? root
    ).failWith(message.replaceAll('--', ''));
  }
  const nodes = nodesOf(entries.nodes ?? root.fail('needs nodes, each with its position'), cooperation);
  const air = airOf(entries.air, nodes, link, frequency);
  if (air.turnaround > guard && nodes.some(({ timed }) => !timed)) {
    (entries.guard ?? entries.air ?? root).failWith(
      `the guard (${guard} s) is shorter than the radios' turnaround (${air.turnaround} s), so turns would collide; raise guard`,
    );
  }
  return {
    ...{ cooperation, link, frequency, guard, passes, patience, air, nodes },
    planner: top.plan ?? 'coded',
    fixedPlan: planOf(cooperation, 0.5, { ratio, baseUser: 1 }, { ratio: relayRatio, baseUser: 1 }),
    framesPerRound: round,
    control: top.control === null ? undefined : (top.control ?? ANY_PORT),
    token: tokenFromEnvironment() ?? top.token,
  };
}
