// The part of a testbed's file that describes the virtual air.

import { AIR_DEFAULTS, type AirEvent, type AirRadio, FARTHEST, type Position } from '../hardware/air/settings.js';
import { readInterferer } from '../hardware/captures/whole.js';
import { blameSettings, type Entry, valuesOf, warnOfIgnored } from '../hardware/files/settings-file.js';
import { ANY_PORT, parseAddress } from '../hardware/net/address.js';
import { isShared, type RadioControls } from '../hardware/radio-settings.js';
import {
  ENVIRONMENT_FIELDS,
  environmentSettings,
  hasMultipath,
  ignoredOfEnvironment,
} from '../src/channel/environment-fields.js';
import { lineOfSightShare } from '../src/channel/fading.js';
import { checkedChannel } from '../src/channel/settings.js';
import { ignoredOfTrace, TRACE_FIELDS } from '../src/channel/trace-fields.js';
import { Random } from '../src/dsp/random.js';
import {
  choiceField,
  integerField,
  listField,
  numberField,
  orWords,
  parsedField,
  refuse,
  type ValuesOf,
} from '../src/fields.js';
import { ignoring } from '../src/ignored.js';
import type { Link } from '../src/waveform/link.js';
import type { Testbed } from './settings.js';

const position = parsedField((value): Position => {
  const [x, y, ...rest] = listField(numberField('distance', '', -FARTHEST, FARTHEST)).parse(value);
  return y === undefined || rest.length > 0 ? refuse('two numbers, such as [1, 0.5]', value) : [x, y];
});

export const AIR = {
  address: parsedField(parseAddress),
  time: choiceField('', '', ['virtual', 'real']),
  seed: integerField('', 0, 2 ** 32 - 1),
  snr: numberField('decibels', '', -100, 100),
  pathLossExponent: numberField('number', '', 0, 8),
  range: numberField('distance', '', 0, 4 * FARTHEST),
  fading: choiceField('', '', ['none', 'rayleigh', 'rician']),
  ricianK: numberField('decibels', '', -100, 100),
  doppler: numberField('frequency', '', 0, 1000),
  turnaround: numberField('time', '', 0, 10),
  bits: numberField('bits', '', 2, 24),
  ...ENVIRONMENT_FIELDS,
  ...TRACE_FIELDS,
};
/** A node's keys that only the air reads. */
export const AIR_NODE = {
  position,
  clockPpm: numberField('ppm', '', -1000, 1000),
  pipelineDelay: numberField('time', '', 0, 0.001),
  dropSamples: numberField('samples', '', 1, 1e7),
  dropEvery: numberField('time', '', 0.001, 1e6),
  duplex: choiceField('', '', ['half', 'timed']),
  selfInterference: numberField('decibels', '', -200, 100),
};
const EVENT = {
  at: numberField('time', '', 0, 1e9),
  position,
  gain: orWords(numberField('decibels', '', -200, 100), { blocked: Number.NEGATIVE_INFINITY }),
};

export function airRadioOf(
  name: string,
  entry: Entry,
  {
    position,
    clockPpm = 0,
    pipelineDelay,
    dropSamples,
    dropEvery,
    duplex,
    selfInterference,
    clock,
  }: ValuesOf<typeof AIR_NODE> & RadioControls,
  traced: boolean,
): AirRadio {
  if ((dropSamples === undefined) !== (dropEvery === undefined))
    entry.fail('needs both drop-samples and drop-every, or neither');
  return {
    name,
    position: position ?? (traced ? [0, 0] : entry.fail('needs a position on the air, such as [1, 0]')),
    clockPpm: isShared(clock) ? 0 : clockPpm,
    pipelineDelay,
    drops: dropSamples && dropEvery ? { samples: Math.round(dropSamples), every: dropEvery } : undefined,
    timed: duplex === 'timed',
    selfInterferenceDb: selfInterference,
  };
}

function eventOf(item: Entry, names: readonly string[]): AirEvent {
  const entries = item.entries([...Object.keys(EVENT), 'node', 'between']);
  const { at = 0, position, gain }: ValuesOf<typeof EVENT> = valuesOf(entries, EVENT);
  const name = choiceField('', '', [...new Set([...names, 'relay'])]);
  const [radio, between] = [entries.node?.as(name), entries.between?.as(listField(name))];
  if (![radio ?? [], between ?? []].flat().every((each) => names.includes(each)))
    item.warn('this event is ignored, since the scheme has no relay');
  if (radio && position && !between && gain === undefined) return { at, radio, position };
  if (between?.length === 2 && between[0] !== between[1] && gain !== undefined && !radio && !position)
    return { at, between, gainDb: gain };
  return item.fail('must have either a node and its position, or between two nodes a gain in dB, which may be blocked');
}

/** The parts of the air that the channel emulator has too, and the hashes of their files. */
async function environmentOf(
  section: Entry,
  entries: Record<string, Entry | undefined>,
  values: ValuesOf<typeof AIR>,
  link: Link,
  names: readonly string[],
): Promise<Partial<NonNullable<Testbed['air']>>> {
  const { interferer, fading, bits } = values;
  const blamed = async <T>(key: string, reading: Promise<T>): Promise<T> =>
    reading.catch((error: unknown) =>
      blameSettings(entries[key] ?? section, [], [], () => {
        throw error;
      }),
    );
  const recording = interferer
    ? await blamed(
        'interferer',
        readInterferer(interferer, link.sampleRate, (text) => entries.interferer?.warn(text)),
      )
    : undefined;
  const { taps, sender, interferers } = blameSettings(section, [entries], Object.keys(AIR), () =>
    checkedChannel({ ...environmentSettings(values, recording?.samples), fading, bits }, link),
  );
  const options = { snrDb: values.snr ?? AIR_DEFAULTS.snrDb, onWarning: (text: string) => entries.trace?.warn(text) };
  const traced = values.trace
    ? await blamed(
        'trace',
        (await import('../hardware/traces/read.js')).readTrace(values.trace, values, names, options),
      )
    : undefined;
  const hashes = { ...(traced && { traceHash: traced.hash }), ...(recording && { interfererHash: recording.hash }) };
  return { taps, sender, interferers, bits, trace: traced?.trace, hashes };
}

/** Without `environment`, the trace and the interferer are not read. Only the air itself needs them. */
export async function airOf(
  section: Entry | undefined,
  radios: readonly AirRadio[],
  link: Link,
  frequency: number,
  environment: boolean,
): Promise<NonNullable<Testbed['air']>> {
  const entries = section?.entries([...Object.keys(AIR), 'events']) ?? {};
  const values: ValuesOf<typeof AIR> = valuesOf(entries, AIR);
  const {
    address = ANY_PORT,
    seed = AIR_DEFAULTS.seed,
    snr = AIR_DEFAULTS.snrDb,
    pathLossExponent = AIR_DEFAULTS.pathLossExponent,
    fading = 'none',
    ricianK = 6,
    doppler = AIR_DEFAULTS.dopplerHz,
    turnaround = AIR_DEFAULTS.turnaround,
  } = values;
  warnOfIgnored(entries, {
    ...ignoredOfEnvironment(values),
    ...ignoredOfTrace(values),
    ...ignoring(['pathLossExponent', 'range'], values.trace !== undefined && 'the trace gives the gains'),
    doppler: fading === 'none' && !hasMultipath(values) && 'there is no fading; add fading: rayleigh',
    ricianK: fading !== 'rician' && 'the fading is not rician',
    turnaround: radios.every(({ timed }) => timed) && 'every radio is full duplex',
  });
  const names = radios.map(({ name }) => name);
  const events = entries.events?.items().map((item) => eventOf(item, names)) ?? [];
  return {
    address,
    link,
    frequency,
    seed,
    pathLossExponent,
    range: values.range,
    turnaround,
    radios: radios.map((radio) => ({ ...radio, samplePhase: new Random(seed, 'phase', radio.name).uniform() })),
    ...(section && environment && (await environmentOf(section, entries, values, link, names))),
    realTime: values.time === 'real',
    snrDb: snr,
    lineOfSight: lineOfSightShare(fading, ricianK),
    dopplerHz: doppler,
    events: events.toSorted((a, b) => a.at - b.at),
  };
}
