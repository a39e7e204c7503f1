// What is done before any point is run: its files are read and hashed, and a user's code is checked.

import { existsSync } from 'node:fs';
import { hashOfFiles } from '../../hardware/files/hash.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { InputError } from '../../src/errors.js';
import { usersOf } from '../../src/scheme/protocol.js';
import { isReference, moduleNamed, USER_MODULES, withoutHash } from '../../src/scheme/user-code.js';
import { schemeNamed } from '../../src/scheme-table.js';
import { readNamedFiles } from '../engine/named-files.js';
import { channelModelOf } from '../engine/traced.js';
import type { Point, PointSettings } from '../experiment.js';
import { isolationWarnings, type ProtocolMaker } from './isolation.js';
import { directGainsDb, ebn0OffsetDb } from './link-gains.js';
import { withRunSettings } from './run-settings.js';

/** With more curves than this, each is checked at one SNR only. */
const FEW_CURVES = 16;

type Findings = Pick<Point, 'settings' | 'warnings' | 'directGainsDb' | 'destinations'> & {
  readonly offsetDb?: number;
};

/** The lowest, the middle and the highest, since a scheme takes other branches at each. */
function snrsToCheck(snrsDb: readonly number[], curves: number): number[] {
  const sorted = snrsDb.toSorted((a, b) => a - b);
  const middle = sorted[sorted.length >> 1];
  return curves > FEW_CURVES ? [middle] : [...new Set([middle, sorted[0], sorted[sorted.length - 1]])];
}

/** Runs copies of the users' modules, so that the run itself finds their module-level state untouched. */
class ModuleCopies {
  /** By the original's reference. */
  private readonly copies = new Map<string, { references: string[]; files: Set<string> }>();

  /** Also gives the data files that the modules have read. */
  async run<T>(
    settings: PointSettings,
    job: (make: ProtocolMaker) => Promise<T>,
  ): Promise<{ result: T; files: string[] }> {
    const [{ copyOf }, { observed }] = await Promise.all([
      import('../../modules/load.js'),
      import('../../modules/observed.js'),
    ]);
    const files = new Set<string>();
    const copied = [{ ...settings }, { ...settings }];
    for (const [name, reference] of Object.entries(settings)) {
      if (!isReference(reference)) continue;
      const known = this.copies.get(reference) ?? { references: [], files: new Set() };
      this.copies.set(reference, known);
      for (const [number, each] of copied.entries()) {
        if (!known.references[number]) {
          const copy = await observed(
            () => copyOf(moduleNamed(reference), number),
            (path) => known.files.add(path),
          );
          USER_MODULES.set(copy.reference, copy);
          known.references[number] = copy.reference;
        }
        Object.assign(each, { [name]: known.references[number] });
      }
      for (const path of known.files) files.add(path);
    }
    const make: ProtocolMaker = (copy, snr) => schemeNamed(copied[copy].scheme).protocol(copied[copy], snr);
    const result = await observed(
      () => job(make),
      (path) => files.add(path),
    );
    return { result, files: [...files].filter(existsSync).sort() };
  }

  close(): void {
    for (const { references } of this.copies.values())
      for (const reference of references) USER_MODULES.delete(reference);
  }
}

async function findingsOf(
  given: PointSettings,
  snrsDb: readonly number[],
  copies: ModuleCopies,
  warn: (text: string) => void,
): Promise<Findings> {
  const scheme = schemeNamed(given.scheme);
  const snr = fromDb(snrsDb[0]);
  const examine = async (make: ProtocolMaker): Promise<Findings> => {
    const protocol = await make(0, snr);
    const { trace, hashes } = await readNamedFiles(given, () => protocol.nodes, warn);
    const model = channelModelOf(protocol, trace);
    const users = usersOf(protocol);
    return {
      settings: { ...withRunSettings(given, protocol), ...hashes },
      directGainsDb: directGainsDb(protocol, model, snr, scheme.fullPower ?? 1),
      destinations: users.length > protocol.flows.length ? users.map(({ node }) => node) : undefined,
      offsetDb: ebn0OffsetDb(protocol, scheme.fullPower ?? 1),
    };
  };
  const modules = Object.values(given).filter(isReference);
  if (modules.length === 0) return examine((_, snr) => scheme.protocol(given, snr));

  const { result, files } = await copies.run(given, async (make) => ({
    faults: await isolationWarnings(make, snrsDb),
    findings: await examine(make),
  }));
  const warnings = result.faults.map((fault) => `${modules.map(withoutHash).join(' or ')}: ${fault}`);
  for (const text of warnings) warn(text);
  const { settings, ...rest } = result.findings;
  return {
    ...rest,
    settings: files.length > 0 ? { ...settings, dataHash: await hashOfFiles(files) } : settings,
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}

function withFindings(point: Point, { offsetDb, ...findings }: Findings): Point {
  const shifted = (db: number, by: number): number => Number((db + by).toFixed(6)) + 0;
  if (!point.axis)
    return { ...point, ...findings, ebn0Db: offsetDb === undefined ? undefined : shifted(point.snrDb, offsetDb) };
  if (offsetDb === undefined)
    throw new InputError(
      `${withoutHash(point.settings.scheme)} has no fixed energy for a bit, so it has no Eb/N0; give snr, or give the protocol a key energyPerBit`,
    );
  return { ...point, ...findings, snrDb: shifted(point.snrDb, -offsetDb) };
}

/** The same points, with what was found. `onWarning` hears of each thing once. */
export async function preflight(points: readonly Point[], onWarning: (text: string) => void): Promise<Point[]> {
  const snrsDb = new Map<PointSettings, number[]>();
  for (const { settings, snrDb } of points)
    snrsDb
      .set(settings, snrsDb.get(settings) ?? [])
      .get(settings)
      ?.push(snrDb);

  const warnings = new Set<string>();
  const findings = new Map<PointSettings, Findings>();
  const copies = new ModuleCopies();
  try {
    for (const [settings, all] of snrsDb)
      findings.set(
        settings,
        await findingsOf(settings, snrsToCheck(all, snrsDb.size), copies, (text) => warnings.add(text)),
      );
  } finally {
    copies.close();
  }
  for (const text of warnings) onWarning(text);
  return points.map((point) => withFindings(point, findings.get(point.settings) as Findings));
}
