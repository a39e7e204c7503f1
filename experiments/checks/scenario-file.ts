import { dirname, resolve } from 'node:path';
import { blameSettings, type Entry, valuesOf } from '../../hardware/files/settings-file.js';
import { readProgramFile } from '../../modules/settings.js';
import {
  flagField,
  integerField,
  listField,
  numberField,
  type Settings,
  textField,
  type ValuesOf,
} from '../../src/fields.js';
import { LIMITS } from '../../src/limits.js';
import type { Dimension } from '../../src/quantity.js';
import type { MacProtocol } from '../../src/scheme/mac-protocol.js';
import { isReference } from '../../src/scheme/user-code.js';
import { schemeOnAir } from '../../src/scheme-on-air.js';
import { SCHEME_FIELD } from '../../src/scheme-table.js';
import { type Point, pointsOf } from '../experiment.js';
import { allFields } from '../fields.js';
import { preflight } from '../preflight/preflight.js';

export interface Bound {
  readonly min?: number;
  readonly max?: number;
}

interface Expectation extends Bound {
  readonly metric: string;
  /** Whether it lies between 0 and 1. */
  readonly isRate: boolean;
}

interface Common {
  readonly name: string;
  readonly expectations: readonly Expectation[];
}

/** A point to simulate. Without a user, the bounds are on the mean of all. */
export interface EmulatedScenario extends Common {
  readonly point: Point;
  readonly user: number | undefined;
}

const TEXT = textField('', '');
const flag = flagField();

const RECORDING_FIELDS = {
  user: integerField('', 1, LIMITS.flows),
  sampleRate: numberField('sampleRate', '', 1, 1e10),
  symbolRate: numberField('symbolRate', '', 1, 1e10),
  offset: numberField('frequency', '', -1e10, 1e10),
  datatype: TEXT,
  swapIq: flag,
  skipBytes: integerField('', 0, Number.MAX_SAFE_INTEGER),
  textMode: flag,
};

/** Captures to replay, as rx would. */
export interface RecordedScenario extends Common, ValuesOf<typeof RECORDING_FIELDS> {
  readonly captures: readonly string[];
  readonly complete: boolean | undefined;
  /** For a user's scheme. */
  readonly protocols?: () => Promise<MacProtocol[]>;
}

export type Scenario = EmulatedScenario | RecordedScenario;

type Warn = (text: string) => void;

const MAX_SCENARIOS = 1000;
const RATE = ['share', 0, 1] as const;
const RATE_LIMITS = { ber: RATE, fer: RATE, ser: RATE, outage: RATE };
const METRIC = ['number', -1e15, 1e15] as const;
const RECORDING_LIMITS = { fer: RATE, bursts: ['count', 0, 1e9], snr: ['decibels', -100, 100] } as const;

function expectationsIn(
  entries: Record<string, Entry | undefined>,
  limits: Readonly<Record<string, readonly [Dimension, least: number, most: number]>>,
): Expectation[] {
  return Object.entries(limits).flatMap(([metric, [dimension, least, most]]) => {
    const entry: Entry | undefined = entries[metric];
    if (!entry) return [];
    if (!entry.isMap) entry.fail('needs a bound, such as { max: 0.01 }');
    const limit = numberField(dimension, '', least, most);
    const { min, max }: Bound = valuesOf(entry.entries(['min', 'max']), { min: limit, max: limit });
    if ((min ?? least) === least && (max ?? most) === most)
      entry.fail(`has no bound that could fail; give a min above ${least} or a max below ${most}`);
    if ((min ?? least) > (max ?? most)) entry.fail('has its min above its max; exchange them');
    return [{ metric, min, max, isRate: dimension === RATE[0] }];
  });
}

function scenarioOf(item: Entry, folder: string, overrides: Settings, warn: Warn): Scenario {
  const fields = allFields();
  const names = Object.keys(fields);
  const given = item.entries(['name', 'expect', 'captures', ...Object.keys(RECORDING_FIELDS), ...names]);
  const name = given.name?.as(TEXT) ?? item.fail('needs a name');
  const expect: Entry = given.expect ?? item.fail('needs expect, such as expect: { fer: { max: 0.01 } }');

  if (given.captures) {
    // Our own schemes' bursts state their settings.
    const scheme = given.scheme?.as(SCHEME_FIELD);
    const air = isReference(scheme) ? schemeOnAir(scheme) : undefined;
    const entries = item.entries([
      'name',
      'expect',
      'captures',
      ...Object.keys({ ...RECORDING_FIELDS, ...(air && { scheme, ...air.fields }) }),
    ]);
    const own = valuesOf(entries, air?.fields ?? {});
    if (!entries.user) item.fail('needs a user, such as 1');
    const wanted = expect.entries(['complete', ...Object.keys(RECORDING_LIMITS)]);
    if (Object.keys(wanted).length === 0) expect.fail('is empty, so the scenario could not fail');
    const paths = given.captures.as({ parse: (value) => listField(TEXT).parse([value].flat()) });
    return {
      name,
      ...valuesOf(entries, RECORDING_FIELDS),
      protocols: air && (() => air.readers(own)),
      captures: paths.map((path) => resolve(folder, path)),
      complete: wanted.complete?.as(flag),
      expectations: expectationsIn(wanted, RECORDING_LIMITS),
    };
  }

  const entries = item.entries(['name', 'expect', 'user', ...names]);
  if (!entries.blocks) item.fail('needs captures, or else a scheme, an snr and a number of blocks');
  const settings = { level: 'waveform', ...valuesOf(entries, fields) };
  const points = blameSettings(item, [entries], names, () =>
    pointsOf({ settings }, overrides, (text) => warn(item.located(text))),
  );
  if (points.length > 1)
    (entries.snr ?? entries.ebn0)?.fail('must be one value, since the bounds are for one; write a scenario for each');
  // A module's metrics are known only once it has run. Our own schemes have some only with correlated fades.
  const { scheme, 'round-doppler': doppler } = points[0].settings;
  const metrics = (isReference(scheme) || doppler ? expect.keys : []).map((key) => [key, METRIC]);
  const limits = { ...Object.fromEntries(metrics), ...RATE_LIMITS };
  const expectations = expectationsIn(expect.entries(Object.keys(limits)), limits);
  if (expectations.length === 0) expect.fail('is empty, so the scenario could not fail');
  return { name, point: points[0], user: entries.user?.as(RECORDING_FIELDS.user), expectations };
}

/** Captures are named relative to the file. `overrides` go over the emulated scenarios' settings. */
export async function readScenarios(path: string, overrides: Settings, warn: Warn = () => {}): Promise<Scenario[]> {
  const { root, entries } = await readProgramFile(path, () => ['scenarios']);
  const items = entries.scenarios?.items() ?? root.fail('needs scenarios: a list of things to check');
  if (items.length > MAX_SCENARIOS) entries.scenarios?.fail(`holds at most ${MAX_SCENARIOS}; split the file`);
  const scenarios = items.map((item) => scenarioOf(item, dirname(path), overrides, warn));
  const emulated = scenarios.filter((scenario) => 'point' in scenario);
  const points = await preflight(
    emulated.map(({ point }) => point),
    warn,
  );
  return scenarios.map((scenario) =>
    'point' in scenario ? { ...scenario, point: points[emulated.indexOf(scenario)] } : scenario,
  );
}
