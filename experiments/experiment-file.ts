import { blameSettings, type Entry, readSettingsFile, valuesOf } from '../hardware/files/settings-file.js';
import { type Field, itemsOf, type Settings, textField } from '../src/fields.js';
import { type Experiment, type Point, pointsOf } from './experiment.js';
import { ALL_FIELDS } from './fields.js';

const TEXT = textField('', '');
export const SETTING_NAMES: readonly string[] = Object.keys(ALL_FIELDS);

type Entries = Record<string, Entry | undefined>;

function sweepOf(entries: Entries): Experiment['sweep'] {
  const values = (field: Field<unknown>) => ({
    parse: (value: unknown): unknown[] => itemsOf(value, field.dimension).map((item) => field.parse(item)),
  });
  return Object.fromEntries(
    Object.entries(entries).map(([name, entry]) => [name, entry?.as(values(ALL_FIELDS[name])) ?? []]),
  );
}

/** `overrides` are settings from the command line, which go over the file's. */
export async function readExperiment(
  path: string,
  overrides: Settings,
  warn?: (text: string) => void,
): Promise<{ title?: string; points: Point[] }> {
  const { root, entries } = await readSettingsFile(path, ['title', 'series', 'sweep', ...SETTING_NAMES]);
  const series = entries.series?.items().map((item) => item.entries(['label', ...SETTING_NAMES]));
  const sweep = entries.sweep?.entries(SETTING_NAMES) ?? {};
  const experiment: Experiment = {
    settings: valuesOf(entries, ALL_FIELDS),
    series: series?.map((each) => ({ label: each.label?.as(TEXT), settings: valuesOf(each, ALL_FIELDS) })),
    sweep: sweepOf(sweep),
  };
  const points = blameSettings(root, [sweep, entries, ...(series ?? [])], SETTING_NAMES, () =>
    pointsOf(experiment, overrides, warn),
  );
  return { title: entries.title?.as(TEXT), points };
}
