import { type Entry, readSettingsFile, valuesOf } from '../hardware/files/settings-file.js';
import { InputError } from '../src/errors.js';
import { type Field, itemsOf, type Settings, textField, written } from '../src/fields.js';
import { type Experiment, type Point, pointsOf } from './experiment.js';
import { ALL_FIELDS } from './fields.js';

const TEXT = textField('', '');
export const SETTING_NAMES: readonly string[] = Object.keys(ALL_FIELDS);

type Entries = Record<string, Entry | undefined>;

/** Places a complaint about settings that do not go together at the first of them that it names. */
export function blameSettings<T>(whole: Entry, groups: readonly Entries[], read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const named = groups
      .flatMap((group) => Object.entries(group))
      .flatMap(([name, entry]) => {
        const at = error.message.search(new RegExp(`\\b${written(name)}\\b(?! is missing)`));
        return entry && at >= 0 && name in ALL_FIELDS ? [{ entry, at }] : [];
      });
    return (named.sort((a, b) => a.at - b.at)[0]?.entry ?? whole).failWith(error.message);
  }
}

function sweepOf(entries: Entries): Experiment['sweep'] {
  const values = (field: Field<unknown>) => ({
    parse: (value: unknown): unknown[] => itemsOf(value, !field.repeatable).map((item) => field.parse(item)),
  });
  return Object.fromEntries(
    Object.entries(entries).map(([name, entry]) => [name, entry?.as(values(ALL_FIELDS[name])) ?? []]),
  );
}

/** `overrides` are settings from the command line, which go over the file's. */
export async function readExperiment(path: string, overrides: Settings): Promise<{ title?: string; points: Point[] }> {
  const { root, entries } = await readSettingsFile(path, ['title', 'series', 'sweep', ...SETTING_NAMES]);
  const series = entries.series?.items().map((item) => item.entries(['label', ...SETTING_NAMES]));
  const sweep = entries.sweep?.entries(SETTING_NAMES) ?? {};
  const experiment: Experiment = {
    settings: valuesOf(entries, ALL_FIELDS),
    series: series?.map((each) => ({ label: each.label?.as(TEXT), settings: valuesOf(each, ALL_FIELDS) })),
    sweep: sweepOf(sweep),
  };
  const points = blameSettings(root, [sweep, entries, ...(series ?? [])], () => pointsOf(experiment, overrides));
  return { title: entries.title?.as(TEXT), points };
}
