// A device's two streams. Both block this thread, so each waits only briefly and then lets the event loop turn.
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { ReceiveQueue } from '../native/receive-queue.js';
import type { SendQueue } from '../native/send-queue.js';
import type { Sent } from '../radio.js';
import * as soapy from './library.js';

const SAMPLE_BYTES = 8;
const WAIT_US = 1000;
/** The longest that one stream keeps the thread from the other, and from messages. */
const SLICE_MS = 2;
const STALL_MS = 2000;
/** How long after its expected end a burst is taken to have left, on a radio that does not say. */
const DRAIN_MS = 100;
/** What a burst is kept ahead by: it is written without a pause at its start, and ended this long before it would run dry. */
const AHEAD_MS = 20;
/** In seconds: a timed burst that is due sooner may not reach the radio in time. */
const LEAST_DELAY = 0.002;
const MAX_PIECE_SAMPLES = 1 << 16;

export function broken(cause: number | string): Error {
  return new Error(
    `it was unplugged, or its stream failed (${typeof cause === 'number' ? `SoapySDR error ${cause}` : cause}); check its cable and power`,
  );
}

class Stream {
  protected readonly handle: bigint;
  protected readonly buffer: Uint8Array;
  /** The call overwrites both, so they are set anew for each. */
  protected readonly flags = new Int32Array(1);
  protected readonly timeNs = new BigInt64Array(1);

  constructor(
    protected readonly device: soapy.SoapyDevice,
    direction: number,
    protected readonly sampleRate: number,
  ) {
    this.handle = device.call<bigint>('setupStream', direction, 'CF32', [0], 1, null);
    const mtu = Number(device.call('getStreamMTU', this.handle));
    this.buffer = new Uint8Array(SAMPLE_BYTES * Math.min(mtu || MAX_PIECE_SAMPLES, MAX_PIECE_SAMPLES));
  }

  /** UHD reports an unplugging by throwing. */
  protected transfer(
    method: 'readStream' | 'writeStream',
    bytes: Uint8Array,
    time: BigInt64Array | number,
    waitUs: number,
  ): number {
    try {
      return this.device.call(method, this.handle, [bytes], bytes.length / SAMPLE_BYTES, this.flags, time, waitUs);
    } catch (error) {
      throw broken((error as Error).message);
    }
  }

  close(): void {
    this.device.call('closeStream', this.handle);
  }

  protected setActive(on: boolean): void {
    const status = on
      ? this.device.call('activateStream', this.handle, 0, 0, 0)
      : this.device.call('deactivateStream', this.handle, 0, 0);
    if (status < 0 && status !== soapy.NOT_SUPPORTED) throw broken(status);
  }
}

export class ReceiveStream extends Stream {
  /** Receives until `signal`. Where samples are stamped, a gap is measured; elsewhere it is only counted. */
  async run(queue: ReceiveQueue, signal: AbortSignal): Promise<void> {
    const { buffer, flags, timeNs, sampleRate } = this;
    this.setActive(true);
    let expected: number | undefined;
    let [stalledMs, overflowed] = [0, false];
    while (!signal.aborted) {
      const sliceEnd = performance.now() + SLICE_MS;
      let count: number;
      do {
        flags[0] = 0;
        count = this.transfer('readStream', buffer, timeNs, WAIT_US);
        overflowed ||= count === soapy.OVERFLOW || count === soapy.CORRUPTION;
        if (count <= 0) break;
        const time = flags[0] & soapy.HAS_TIME ? Number(timeNs[0]) / 1e9 : undefined;
        const gap = time === undefined || expected === undefined ? 0 : Math.round((time - expected) * sampleRate);
        if (overflowed && gap <= 1) queue.noteOverruns(1);
        queue.push({ bytes: buffer.slice(0, count * SAMPLE_BYTES), dropped: gap > 1 ? gap : 0, time });
        [expected, stalledMs, overflowed] = [time === undefined ? time : time + count / sampleRate, 0, false];
      } while (performance.now() < sliceEnd);
      if (count < 0 && ![soapy.TIMEOUT, soapy.OVERFLOW, soapy.CORRUPTION].includes(count)) throw broken(count);
      // Some modules return at once when they have nothing.
      await (count > 0 || performance.now() > sliceEnd - SLICE_MS / 2 ? setImmediate() : setTimeout(1));
      if (count <= 0) stalledMs += Math.min(performance.now() - sliceEnd + SLICE_MS, 10);
      if (stalledMs > STALL_MS) throw new Error('its samples have stopped; check its cable and power');
    }
    this.setActive(false);
    // UHD keeps the packets that were on their way, and would give them first at the next start.
    const until = performance.now() + DRAIN_MS;
    while (this.transfer('readStream', buffer, timeNs, 10 * WAIT_US) > 0 && performance.now() < until);
  }
}

export class SendStream extends Stream {
  private report = { underruns: 0, late: false, ended: false };

  /** One burst. If it is timed, it starts `at` on the radio's clock, which is `delay` seconds from now. */
  async send(queue: SendQueue, at: number | undefined, delay: number): Promise<Sent> {
    // A USRP would drop only the first packet, which has the time, and send the others at once.
    if (at !== undefined && delay < LEAST_DELAY) return { underruns: 0, late: true };
    this.setActive(true);
    this.readReports();
    this.report = { underruns: 0, late: false, ended: false };
    const startMs = performance.now() + 1000 * Math.max(0, delay);
    const samples = await this.writeBurst(queue, at, startMs);
    const endMs = Math.max(startMs + (1000 * samples) / this.sampleRate, performance.now()) + DRAIN_MS;
    while (!queue.aborted && !this.report.ended && !this.report.late && performance.now() < endMs) {
      await setTimeout(1);
      this.readReports();
    }
    this.setActive(false);
    return { underruns: this.report.underruns, late: this.report.late };
  }

  private async writeBurst(queue: SendQueue, at: number | undefined, startMs: number): Promise<number> {
    let rest = this.buffer.subarray(0, 0);
    let [written, last, progressMs, sliceEnd] = [0, false, startMs, performance.now() + AHEAD_MS];
    while (rest.length > 0 || !last) {
      if (queue.aborted || this.report.late) {
        // A USRP keeps its transmitter on until a burst ends.
        if (written > 0) this.write(new Uint8Array(SAMPLE_BYTES), soapy.END_BURST, 0, 1000 * DRAIN_MS);
        break;
      }
      if (rest.length === 0) {
        rest = this.buffer.subarray(0, queue.readInto(this.buffer));
        // A radio with a deep buffer can empty our queue while the writer is still on time.
        const dryMs = startMs + (1000 * written) / this.sampleRate - AHEAD_MS;
        while (queue.bytes === 0 && !queue.finished && performance.now() < dryMs) await setTimeout(1);
        last = queue.bytes === 0;
      }
      const timed = written === 0 && at !== undefined;
      const count = this.write(
        rest,
        (last ? soapy.END_BURST : 0) | (timed ? soapy.HAS_TIME : 0),
        timed ? at : 0,
        WAIT_US,
      );
      rest = rest.subarray(count * SAMPLE_BYTES);
      written += count;
      if (count > 0) progressMs = Math.max(startMs, performance.now());
      else if (performance.now() > progressMs + STALL_MS)
        throw new Error('it takes no more samples; check its cable and power');
      if (count > 0 && performance.now() < sliceEnd) continue;
      this.readReports();
      await setImmediate();
      sliceEnd = performance.now() + SLICE_MS;
    }
    return written;
  }

  /** How many samples it took. */
  private write(bytes: Uint8Array, flags: number, at: number, waitUs: number): number {
    this.flags[0] = flags;
    const count = this.transfer('writeStream', bytes, Math.round(at * 1e9), waitUs);
    if (count < 0 && count !== soapy.TIMEOUT) this.note(count);
    return Math.max(0, count);
  }

  private readReports(): void {
    // A module may report success for ever, with nothing to say.
    for (let k = 0; k < 64; k++) {
      this.flags[0] = 0;
      const status = this.device.call('readStreamStatus', this.handle, [0], this.flags, this.timeNs, 0);
      if (status === soapy.TIMEOUT || status === soapy.NOT_SUPPORTED) return;
      if (status < 0) this.note(status);
      else this.report.ended ||= (this.flags[0] & soapy.END_BURST) !== 0;
    }
  }

  private note(status: number): void {
    if (status === soapy.LATE) this.report.late = true;
    else if (status === soapy.UNDERFLOW || status === soapy.CORRUPTION) this.report.underruns++;
    else throw broken(status);
  }
}
