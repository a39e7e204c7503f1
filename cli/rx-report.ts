// What rx prints.
import { existsSync } from 'node:fs';
import type { Outcome } from '../blocks/reassembly.js';
import type { BurstReport, Replay } from '../flowgraphs/replay.js';
import { MAX_TRANSFERS } from '../hardware/files/file-sink.js';
import type { User } from '../src/modem/constellation.js';
import { transferName } from '../src/schemes/hierarchical/transfer.js';
import { counted, rounded } from './print.js';

export function replayResult({ outcome, path, others, bursts }: Replay): object {
  return {
    complete: outcome?.complete ?? false,
    file: path ?? null,
    transfer: outcome ? transferName(outcome.transfer) : null,
    frames: outcome?.frames ?? { expected: 0, delivered: 0 },
    holes: outcome?.holes ?? [],
    otherTransfers: others.map(({ transfer, complete, frames }) => ({
      transfer: transferName(transfer),
      complete,
      frames,
    })),
    bursts: bursts.map((burst) => ({
      ...burst,
      snrDb: rounded(burst.snrDb, 2),
      cfoHz: rounded(burst.cfoHz, 1),
      clockPpm: rounded(burst.clockPpm, 1),
    })),
  };
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function senderLines(bursts: readonly BurstReport[]): string[] {
  return [...new Set(bursts.map(({ from }) => from))].map((sender) => {
    const own = bursts.filter(({ from }) => from === sender);
    const snrDb = median(own.map((burst) => burst.snrDb));
    const cfoHz = median(own.map((burst) => burst.cfoHz));
    return `From ${sender}: ${counted(own.length, 'burst')}, median Es/N0 ${snrDb.toFixed(1)} dB, frequency offset ${rounded(cfoHz / 1000, 1)} kHz.`;
  });
}

function shortfall({ holes, frames }: Outcome): string {
  if (holes.length > 0)
    return `Holes, as byte ranges: ${holes.map(({ start, end }) => `${start}-${end - 1}`).join(', ')}.`;
  if (frames.delivered < frames.expected) return 'No holes, but the digest that would verify the file was lost.';
  return 'Every frame arrived, but the file does not match its digest.';
}

export function replayText({ outcome, path, bursts }: Replay, user: User): string {
  if (!outcome) return [...senderLines(bursts), 'Received nothing.'].join('\n');
  const { transfer, frames, complete } = outcome;
  const got = `User ${user} got ${frames.delivered} of ${counted(frames.expected, 'frame')} of transfer ${transferName(transfer)}`;
  const size = counted(transfer.lengths[user - 1], 'byte');
  if (complete)
    return [...senderLines(bursts), `${got}: ${size}, verified${path === '-' ? '' : `, in ${path}`}.`].join('\n');
  const saved = path
    ? `${size} in ${path}, with zeros in the holes`
    : 'nothing written; name a file with --out to keep what arrived';
  return [...senderLines(bursts), `${got}: ${saved}.`, shortfall(outcome)].join('\n');
}

export function replayWarnings({ outcome, path, others, overflowed, bursts }: Replay, out: string): string[] {
  const names = others.map(({ transfer }) => transferName(transfer)).join(', ');
  return [
    bursts.length === 0 && 'no burst found; check --sample-rate, --symbol-rate and --offset',
    bursts.length > 0 && !outcome && 'none of the bursts belongs to a transfer that was asked for; check --transfer',
    others.length > 0 &&
      `also heard ${counted(others.length, 'other transfer')} (${names}); choose one with --transfer`,
    overflowed && `only the first ${MAX_TRANSFERS} transfers were followed; choose one with --transfer`,
    path && path !== out && existsSync(out) && `${out} is from an earlier run, and was left as it was`,
  ].filter((warning) => typeof warning === 'string');
}
