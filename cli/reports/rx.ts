// What rx prints.

import { existsSync } from 'node:fs';
import type { FileOutcome } from '../../blocks/reassembly.js';
import type { Listener } from '../../flowgraphs/listener.js';
import { MAX_TRANSFERS } from '../../hardware/files/file-sink.js';
import { median } from '../../src/dsp/statistics.js';
import { transferName } from '../../src/mac/sdu.js';
import { USERS } from '../../src/modem/hierarchy.js';
import type { MacProtocol } from '../../src/scheme/mac-protocol.js';
import type { Replay } from '../../testbed/replay/replay.js';
import { eventsOrRate } from '../../testbed/replay/true-rate.js';
import { burstResult, causesOfLoss, unknownBursts } from './bursts.js';
import { eventNotices } from './events.js';
import { counted, rangesText, rounded } from './print.js';

export function replayResult({ outcome, path, others, listeners }: Replay): object {
  return {
    complete: outcome?.complete ?? false,
    file: path ?? null,
    transfer: outcome ? transferName(outcome.sdu) : null,
    frames: outcome?.frames ?? { expected: 0, delivered: 0 },
    holes: outcome?.holes ?? [],
    otherTransfers: others.map(({ sdu, complete, frames }) => ({
      transfer: transferName(sdu),
      complete,
      frames,
    })),
    bursts: listeners.flatMap(({ heard }, source) => heard.map((burst) => ({ source, ...burstResult(burst) }))),
    events: listeners.flatMap((listener, source) =>
      eventsOrRate(listener).events.map((event) => ({ source, ...event })),
    ),
  };
}

function senderLines(listeners: readonly Listener[]): string[] {
  const bursts = listeners.flatMap(({ heard }) => heard);
  return [...new Set(bursts.map(({ from }) => from))].map((sender) => {
    const own = bursts.filter(({ from }) => from === sender);
    const snrDb = median(own.map((burst) => burst.snrDb));
    const cfoHz = median(own.map((burst) => burst.cfoHz));
    return `From ${sender}: ${counted(own.length, 'burst')}, median Es/N0 ${snrDb.toFixed(1)} dB, frequency offset ${rounded(cfoHz / 1000, 1)} kHz.`;
  });
}

function shortfall({ holes, frames }: FileOutcome): string {
  if (holes.length > 0) return `Holes, as byte ranges: ${rangesText(holes)}.`;
  if (frames.delivered < frames.expected) return 'No holes, but the digest that would verify the file was lost.';
  return 'Every frame arrived, but the file does not match its digest.';
}

export function replayText({ outcome, path, listeners }: Replay, user: number): string {
  if (!outcome) return [...senderLines(listeners), 'Received nothing.'].join('\n');
  const { sdu, frames, complete } = outcome;
  const got = `User ${user} got ${frames.delivered} of ${counted(frames.expected, 'frame')} of transfer ${transferName(sdu)}`;
  const size = counted(sdu.length, 'byte');
  if (complete)
    return [...senderLines(listeners), `${got}: ${size}, verified${path === '-' ? '' : `, in ${path}`}.`].join('\n');
  if (sdu.segment) {
    const rest = `the first ${size} of a stream${path ? `, in ${path}` : ''}. It has a gap there, or did not end within the capture.`;
    return [...senderLines(listeners), `${got}: ${rest}`].join('\n');
  }
  const saved = path
    ? `${size} in ${path}, with zeros in the holes`
    : 'nothing written; name a file with --out to keep what arrived';
  return [...senderLines(listeners), `${got}: ${saved}.`, shortfall(outcome)].join('\n');
}

export async function replayWarnings(
  { outcome, path, others, overflowed, listeners }: Replay,
  user: number,
  out: string,
  protocols?: readonly MacProtocol[],
): Promise<string[]> {
  const lacking = outcome?.complete === false ? USERS.filter((each) => each === user) : [];
  const causes = await Promise.all(listeners.map((listener) => causesOfLoss(listener, lacking, protocols)));
  const anyKnown =
    !outcome &&
    (await Promise.all(listeners.map((each) => unknownBursts(each, protocols)))).some((each) => each.anyKnown);
  const names = others.map(({ sdu }) => transferName(sdu)).join(', ');
  return [
    ...new Set([...listeners.flatMap(eventNotices), ...causes.flat()]),
    anyKnown &&
      `no burst gave a frame for user ${user}; check --user and --transfer, and that the signal is strong enough`,
    others.length > 0 &&
      `also heard ${counted(others.length, 'other transfer')} (${names}); choose one with --transfer`,
    overflowed && `only the first ${MAX_TRANSFERS} transfers were followed; choose one with --transfer`,
    path && path !== out && existsSync(out) && `${out} is from an earlier run, and was left as it was`,
  ].filter((warning) => typeof warning === 'string');
}
