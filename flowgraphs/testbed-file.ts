import type { AirRadio } from '../hardware/air/settings.js';
import { type Entry, readSettingsFile, valuesOf } from '../hardware/files/settings-file.js';
import { type Address, ANY_PORT, parseAddress } from '../hardware/net/address.js';
import { type RadioName, radioNamed } from '../hardware/radio-name.js';
import { RADIO_FIELDS, tuningFor } from '../hardware/radio-settings.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import { InputError } from '../src/errors.js';
import {
  choiceField,
  durationField,
  type Field,
  flagField,
  integerField,
  numberField,
  parsedField,
  refuse,
  textField,
  type ValuesOf,
} from '../src/fields.js';
import type { User } from '../src/modem/constellation.js';
import { type Cooperation, planOf } from '../src/schemes/hierarchical/planning/situation.js';
import { AIR_NODE, airOf, airRadioOf } from './air-section.js';
import type { NodeSettings, Testbed } from './testbed.js';

const number = (least: number, most: number): Field<number> => numberField('', '', least, most);
const ratio = parsedField((value) =>
  /^\.?inf/i.test(`${value}`) ? Number.POSITIVE_INFINITY : number(1.0001, 1000).parse(value),
);

const TOP = {
  scheme: choiceField('', '', ['direct', 'user-coop', 'af', 'df']),
  sampleRate: number(1, 1e8),
  symbolRate: number(1, 5e7),
  frequency: number(1, 1e11),
  offset: number(-1e8, 1e8),
  transmit: flagField(),
  plan: choiceField('', '', ['fixed', 'uniform', 'mo', 'mpo', 'coded']),
  ratio,
  relayRatio: ratio,
  // The header counts the rest of a turn up to two million symbols, and a round of lone frames takes 3520 each.
  round: integerField('', '', 1, 500),
  guard: durationField(0, 10),
  passes: integerField('', '', 1, 1000),
  patience: durationField(0.1, 1e6),
  control: parsedField((value): Address | null =>
    /^(none|false|off)$/i.test(`${value}`) ? null : parseAddress(value),
  ),
  token: parsedField((value) => checkedToken(textField('', '').parse(value))),
};
const NODE = {
  radio: parsedField(parseRadio),
  ...RADIO_FIELDS,
  ...AIR_NODE,
  record: flagField(),
  remote: flagField(),
};
const AIR_FREQUENCY = 915e6;
const HOSTED: Readonly<Record<string, readonly User[]>> = { bs: [], relay: [], user1: [1], user2: [2], users: [1, 2] };

/** Undefined for the testbed's own air. */
function parseRadio(value: unknown): RadioName | undefined {
  // To YAML, `radio: hackrf:` is a mistake, so the colon may be left out.
  const text = textField('', '').parse(value).trim();
  const name = radioNamed(text.includes(':') ? text : `${text}:`);
  if (name?.kind === 'air' && name.args === '') return undefined;
  return name && name.kind !== 'air'
    ? name
    : refuse('air, hackrf:SERIAL, usrp:ARGS, soapy:ARGS or zmq:rx=ENDPOINT,tx=ENDPOINT', value);
}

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

function nodesOf(list: Entry, cooperation: Cooperation): { nodes: NodeSettings[]; onAir: AirRadio[] } {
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
  const onAir: AirRadio[] = [];
  const nodes = needed.map((name, k): NodeSettings => {
    const entry = entries[name] ?? list.fail(`needs ${name}, since ${cooperation} has the nodes ${needed.join(', ')}`);
    const keys = entry.entries(Object.keys(NODE));
    const { radio, record = false, remote = false, ...values }: ValuesOf<typeof NODE> = valuesOf(keys, NODE);
    if (!radio) onAir.push(airRadioOf(name, entry, values));
    if (onAir.length !== 0 && onAir.length !== k + 1)
      entry.fail(
        `and ${needed[0]} cannot hear each other, since only one is on the virtual air; give every node a radio, or none`,
      );
    return { name, users: HOSTED[name], radio, controls: valuesOf(keys, RADIO_FIELDS), record, remote };
  });
  return { nodes, onAir };
}

/** `COOPWAVE_TOKEN` overrules the file's token. */
export async function readTestbed(path: string): Promise<Testbed> {
  const { root, entries } = await readSettingsFile(path, [...Object.keys(TOP), 'air', 'nodes']);
  const top: ValuesOf<typeof TOP> = valuesOf(entries, TOP);
  const {
    scheme: cooperation = 'df',
    transmit = false,
    ratio = 2,
    relayRatio = ratio,
    round = 96,
    guard = 0.1,
    passes = 3,
    patience = 60,
  } = top;
  const { nodes, onAir } = nodesOf(
    entries.nodes ?? root.fail('needs nodes, each with its radio or position'),
    cooperation,
  );
  const signal = {
    sampleRate: top.sampleRate,
    symbolRate: top.symbolRate,
    offsetHz: top.offset,
    frequency: top.frequency,
  };
  let link: Link;
  try {
    [link] = nodes.map(({ radio }) => (radio ? tuningFor(radio, signal).link : checkedLink(signal)));
  } catch (error) {
    const { message } = error as Error;
    return (
      (message.includes('offset') ? entries.offset : (entries.sampleRate ?? entries.symbolRate)) ?? root
    ).failWith(message.replaceAll('--', ''));
  }
  const air = onAir.length > 0 ? airOf(entries.air, onAir, link, top.frequency ?? AIR_FREQUENCY) : undefined;
  if (air && air.turnaround > guard && onAir.some(({ timed }) => !timed)) {
    (entries.guard ?? entries.air ?? root).failWith(
      `the guard (${guard} s) is shorter than the radios' turnaround (${air.turnaround} s), so turns would collide; raise guard`,
    );
  }
  return {
    ...{ cooperation, signal, link, transmit, guard, passes, patience, air, nodes },
    planner: top.plan ?? 'coded',
    fixedPlan: planOf(cooperation, 0.5, { ratio, baseUser: 1 }, { ratio: relayRatio, baseUser: 1 }),
    framesPerRound: round,
    control: top.control === null ? undefined : (top.control ?? ANY_PORT),
    token: tokenFromEnvironment() ?? top.token,
  };
}
