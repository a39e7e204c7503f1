// Frames of one MCS, as ideal symbols or through the real transmitter, channel and receiver.
import { from, map, type OperatorFunction, pipe, takeWhile } from 'rxjs';
import { symbolMedium } from '../experiments/engine/symbol-medium.js';
import * as cw from '../index.js';
import type { Preset } from '../src/channel/presets.js';
import { DIGEST_BYTES, FRAME_BYTES } from '../src/mac/sdu.js';

/** Half of the frames are each user's. It stops early, once `enough` have been lost. */
export function mcsFer(
  mcs: string,
  snrDb: number,
  preset: Preset | undefined,
  frames: number,
  enough: number = frames,
): number {
  const [first, second] = [1, 2].map((seed) => new cw.Random(seed).bytes((frames / 2) * FRAME_BYTES - DIGEST_BYTES));
  const ideal = symbolMedium(new cw.Random(3));
  const link: OperatorFunction<cw.Packet, cw.ReceivedBurst> = preset
    ? pipe(cw.burstBuilder(), cw.pulseShaper(), cw.channel({ preset, snrDb }), cw.burstReceiver())
    : map((packet) => ideal.carry(packet, cw.fromDb(snrDb)) as cw.ReceivedBurst);
  let [heard, lost] = [0, 0];
  from(cw.byteSource(first, second))
    .pipe(
      pipe(cw.framer({ mcs }), cw.mcsMapper({ mcs }), link, cw.frameDecoder([1, 2])),
      takeWhile(() => lost < enough),
    )
    .subscribe((run) => {
      heard += run.frames.length;
      lost += run.frames.filter(({ content }) => !content.some(Boolean)).length;
    });
  // The frames of a burst that was not found are lost too.
  return lost < enough ? (lost + frames - heard) / frames : lost / heard;
}
