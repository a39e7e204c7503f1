import { whyNoBursts } from '../flowgraphs/diagnosis.js';
import { whyFramesLost } from '../flowgraphs/diagnosis-of-loss.js';
import type { BurstReport, Listener } from '../flowgraphs/listener.js';
import type { User } from '../src/modem/constellation.js';
import { detailsOf } from '../src/schemes/hierarchical/details.js';
import { transferName } from '../src/schemes/hierarchical/transfer.js';
import { uplinkTurnOf } from '../src/schemes/uplink/air-format.js';
import { rounded } from './print.js';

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

/** Warnings for a capture without bursts, or one from which frames of the `lacking` users were lost. */
export function causesOfLoss(listener: Listener, lacking: readonly User[]): string[] {
  const { name } = listener.capture;
  if (listener.heard.length === 0) return whyNoBursts(listener).map((cause) => `no burst in ${name}: ${cause}`);
  return lacking.length === 0 ? [] : whyFramesLost(listener, lacking).map((cause) => `${name}: ${cause}`);
}
