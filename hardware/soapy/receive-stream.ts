import { setImmediate, setTimeout } from 'node:timers/promises';
import type { ReceiveQueue } from '../native/receive-queue.js';
import type { SoapyModel } from '../radio-models.js';
import { GapFinder } from './gaps.js';
import * as soapy from './library.js';
import { broken, SAMPLE_BYTES, SLICE_MS, STALL_MS, Stream, WAIT_US } from './stream.js';

export class ReceiveStream extends Stream {
  private readonly gaps: GapFinder;

  constructor(device: soapy.SoapyDevice, sampleRate: number, model: SoapyModel, notice: (text: string) => void) {
    super(device, soapy.RX, sampleRate, model);
    const buffered = ((model.bufferedReads ?? Number.POSITIVE_INFINITY) * this.buffer.length) / SAMPLE_BYTES;
    this.gaps = new GapFinder(sampleRate, buffered, notice);
  }

  /**
   * Receives until `signal`. `startTime` is the radio's time now, if it has a clock that runs. Only then are the stamps
   * passed on, and older samples, which UHD and libbladeRF keep from the last time, left out.
   */
  async run(queue: ReceiveQueue, signal: AbortSignal, startTime: number | undefined): Promise<void> {
    const { buffer, flags, timeNs, gaps } = this;
    const notBefore = gaps.stampScale === 1 ? startTime : undefined;
    gaps.restart();
    this.setActive(true);
    let [stalledMs, overflowed] = [0, false];
    while (!signal.aborted) {
      const sliceEnd = performance.now() + SLICE_MS;
      let count: number;
      do {
        flags[0] = 0;
        count = this.transfer('readStream', buffer, timeNs, WAIT_US);
        overflowed ||= count === soapy.OVERFLOW || count === soapy.CORRUPTION;
        if (count <= 0) break;
        const stamp = flags[0] & soapy.HAS_TIME ? Number(timeNs[0]) / 1e9 : undefined;
        const isStale = stamp !== undefined && notBefore !== undefined && stamp < notBefore;
        const read = { bytes: buffer.slice(0, count * SAMPLE_BYTES), samples: count, stamp, overflowed };
        for (const { bytes, dropped, overran, stamp: time } of isStale
          ? []
          : gaps.push(read, performance.now() / 1000)) {
          if (overran) queue.noteOverruns(1);
          queue.push({ bytes, dropped, time: startTime === undefined ? undefined : time });
        }
        [stalledMs, overflowed] = [0, false];
      } while (performance.now() < sliceEnd);
      if (count < 0 && ![soapy.TIMEOUT, soapy.OVERFLOW, soapy.CORRUPTION].includes(count)) throw broken(count);
      // Some modules return at once when they have nothing.
      await (count > 0 || performance.now() > sliceEnd - SLICE_MS / 2 ? setImmediate() : setTimeout(1));
      if (count <= 0) stalledMs += Math.min(performance.now() - sliceEnd + SLICE_MS, 10);
      if (stalledMs > STALL_MS) throw new Error('its samples have stopped; check its cable and power');
    }
    this.setActive(false);
  }
}
