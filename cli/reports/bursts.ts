import type { BurstReport, Listener } from '../../flowgraphs/listener.js';
import type { Header } from '../../src/burst/header.js';
import { DOWNLINK_SCHEME, detailsOf } from '../../src/hierarchical/details.js';
import type { User } from '../../src/modem/constellation.js';
import { AirFormat, uplinkTurnOf } from '../../src/schemes/uplink/air-format.js';
import { transferName } from '../../src/transport/transfer.js';
import { whyNoBursts } from '../../testbed/replay/diagnosis.js';
import { whyFramesLost } from '../../testbed/replay/diagnosis-of-loss.js';
import { counted, rounded } from './print.js';

/** A burst as rx and inspect print it. */
interface BurstResult extends Omit<BurstReport, 'header'> {
  readonly transfer: string;
  readonly sequence: number;
  /** Null for QPSK, and for another scheme's burst. */
  readonly ratio: number | null;
  /** For an uplink's burst, whose `sequence` is its block, and whose `transfer` stands for its settings. */
  readonly uplink?: ReturnType<typeof uplinkTurnOf>;
}

export function burstResult({ header, sample, samples, from, snrDb, cfoHz, clockPpm }: BurstReport): BurstResult {
  const ratio = detailsOf(header)?.constellation.ratio ?? Number.NaN;
  return {
    sample,
    samples,
    from,
    transfer: transferName({ id: header.transferId }),
    sequence: header.sequence,
    ratio: Number.isFinite(ratio) ? rounded(ratio, 3) : null,
    uplink: uplinkTurnOf(header),
    snrDb: rounded(snrDb, 2),
    cfoHz: rounded(cfoHz, 1),
    clockPpm: rounded(clockPpm, 1),
  };
}

/** Whether this version can read a burst's scheme and settings. */
async function isKnown(header: Header): Promise<boolean> {
  return (detailsOf(header) ?? (await AirFormat.statedIn(header))) !== undefined;
}

/** Warnings for bursts that this version cannot read, and whether it can read any. */
export async function unknownBursts({
  capture,
  heard,
  misses,
}: Listener): Promise<{ warnings: string[]; anyKnown: boolean }> {
  const known = new Map<string, boolean>();
  const counts = new Map<string, number>();
  if (heard.length > 0 && misses['newer format'] > 0)
    counts.set('a newer version of the burst format', misses['newer format']);
  for (const { header } of heard) {
    const key = `${header.scheme} ${header.transferId} ${detailsOf(header) === undefined}`;
    if (!known.has(key)) known.set(key, await isKnown(header));
    if (known.get(key)) continue;
    const name = header.scheme === DOWNLINK_SCHEME ? 'the downlink' : uplinkTurnOf(header)?.scheme;
    const what = name ? `a variant of ${name}` : `scheme number ${header.scheme}`;
    counts.set(what, (counts.get(what) ?? 0) + 1);
  }
  const warnings = [...counts].map(
    ([what, count]) =>
      `${capture.name} has ${counted(count, 'burst')} of ${what}, which this coopwave does not know; update it`,
  );
  return { warnings, anyKnown: [...known.values()].includes(true) };
}

/** Warnings for a capture without bursts, or one from which frames of the `lacking` users were lost. */
export async function causesOfLoss(listener: Listener, lacking: readonly User[]): Promise<string[]> {
  const { name } = listener.capture;
  if (listener.heard.length === 0) return whyNoBursts(listener).map((cause) => `no burst in ${name}: ${cause}`);
  const { warnings, anyKnown } = await unknownBursts(listener);
  const causes = lacking.length > 0 && anyKnown ? whyFramesLost(listener, lacking) : [];
  return [...warnings, ...causes.map((cause) => `${name}: ${cause}`)];
}
