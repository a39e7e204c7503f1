// Joins results of one experiment that hold different blocks of it.

import { InputError } from '../../src/errors.js';
import { written } from '../../src/fields.js';
import { isReference } from '../../src/scheme/user-code.js';
import { SCHEMES } from '../../src/scheme-table.js';
import { merged, type Tally } from '../engine/tally.js';
import { type PointResult, pointResult, type Result, resultOf, tallyIn } from './result.js';

export type NamedResult = Result & { readonly name: string };

interface Merger {
  readonly result: Result;
  /** Files with blocks that were left out, since another file has them too or earlier blocks are missing. */
  readonly passedOver: readonly string[];
}

function differenceBetween(a: Result, b: Result): string | undefined {
  const [madeA, madeB] = a.shard && b.shard ? [a.shard.build, b.shard.build] : [a.coopwave, b.coopwave];
  if (madeA !== madeB) return `coopwave ${madeA} and ${madeB}`;
  if (a.points.length !== b.points.length) return `${a.points.length} and ${b.points.length} points`;
  const differences = a.points.flatMap((point, k) => {
    const [one, other] = [point, b.points[k]].map(
      ({ settings, snrDb }): Record<string, unknown> => ({ snr: snrDb, ...settings }),
    );
    return Object.keys({ ...one, ...other })
      .filter((name) => `${one[name]}` !== `${other[name]}`)
      .map((name) => `${written(name)} ${one[name] ?? 'unset'} and ${other[name] ?? 'unset'}`);
  });
  return differences[0];
}

function requireMergeable(results: readonly NamedResult[]): void {
  const [first] = results;
  const measured = results.find(({ points }) => points.some((point) => point.measured));
  if (measured)
    throw new InputError(`${measured.name} was measured, and only simulations have shards; plot the files together`);
  const shard = results.find((each) => each.shard) ?? first;
  for (const other of results) {
    const against = other.shard ? shard : first;
    const difference = differenceBetween(against, other) ?? differenceBetween(first, other);
    if (difference)
      throw new InputError(
        `${against.name} and ${other.name} differ (${difference}); merge only the shards of one command, or plot both`,
      );
  }
  const foreign = first.points.find(
    ({ settings }) => !Object.hasOwn(SCHEMES, settings.scheme) && !isReference(settings.scheme),
  );
  if (foreign)
    throw new InputError(
      `${first.name} has the scheme ${foreign.settings.scheme}, which this coopwave lacks; update it`,
    );
}

function addsUp({ blocks, runs, users }: Tally): boolean {
  return users.every(
    ({ bits, symbols, frames }) =>
      // A run may send fewer frames than it has blocks, and the channel level sends none.
      (frames.units >= blocks || runs !== undefined || frames.units + bits.units === 0) &&
      [bits, symbols, frames].every(({ errors, units, weighted }) => weighted || errors <= units),
  );
}

/** The parts that follow one another from block 0 on, and reach furthest. So no block is in two of them. */
function longestChain(parts: readonly PointResult[]): PointResult[] {
  const lastPartTo = new Map<number, PointResult | undefined>([[0, undefined]]);
  let furthest = 0;
  for (const part of parts.toSorted((a, b) => (a.firstBlock ?? 0) - (b.firstBlock ?? 0))) {
    const { firstBlock = 0, blocks } = part;
    if (!lastPartTo.has(firstBlock) || lastPartTo.has(firstBlock + blocks)) continue;
    lastPartTo.set(firstBlock + blocks, part);
    furthest = Math.max(furthest, firstBlock + blocks);
  }
  const chain: PointResult[] = [];
  for (let part = lastPartTo.get(furthest); part; part = lastPartTo.get(part.firstBlock ?? 0)) chain.push(part);
  return chain.reverse();
}

/** Each point is as far as one run would have got before the first missing block, so `simulate` can finish it. */
export function mergeResults(results: readonly NamedResult[]): Merger {
  requireMergeable(results);
  const [{ title, coopwave, node, points: all }] = results;
  const passedOver = new Set<string>();
  const points = all.map((point, k) => {
    const chain = new Set(longestChain(results.map((each) => each.points[k])));
    let tally: Tally | undefined;
    for (const part of chain) {
      const more = tallyIn(part);
      if (!more || !addsUp(more) || more.users.length !== (tally ?? more).users.length) {
        const { name } = results.find((each) => each.points[k] === part) ?? results[0];
        throw new InputError(`${name} is damaged at points[${k}]; simulate it again`);
      }
      tally = merged(tally, more);
    }
    for (const { name, points } of results) if (points[k].blocks > 0 && !chain.has(points[k])) passedOver.add(name);
    return pointResult(point, tally);
  });
  return { result: { ...resultOf(title, points), coopwave, node }, passedOver: [...passedOver] };
}

/** Of the split that the first shard belongs to: those that are not there, or are unfinished. */
export function lackingShards(results: readonly Result[]): number[] {
  const { count = 0 } = results.find(({ shard }) => shard)?.shard ?? {};
  const done = new Set(
    results.flatMap(({ shard, complete }) => (complete && shard?.count === count ? shard.index : [])),
  );
  return Array.from({ length: count }, (_, k) => k + 1).filter((index) => !done.has(index));
}
