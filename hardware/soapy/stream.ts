// What a device's two streams share. Both block this thread, so each waits only briefly and then lets the event loop turn.
import type { SoapyModel } from '../radio-models.js';
import * as soapy from './library.js';

export const SAMPLE_BYTES = 8;
export const WAIT_US = 1000;
/** The longest that one stream keeps the thread from the other, and from messages. */
export const SLICE_MS = 2;
export const STALL_MS = 2000;
/** A whole buffer of an RTL-SDR, so that each read has the time stamp of a buffer's start. */
const MAX_PIECE_SAMPLES = 1 << 17;

export function broken(cause: number | string): Error {
  return new Error(
    `it was unplugged, or its stream failed (${typeof cause === 'number' ? `SoapySDR error ${cause}` : cause}); check its cable and power`,
  );
}

export class Stream {
  protected readonly handle: bigint;
  protected readonly buffer: Uint8Array;
  /** The call overwrites both, so they are set anew for each. */
  protected readonly flags = new Int32Array(1);
  protected readonly timeNs = new BigInt64Array(1);

  constructor(
    protected readonly device: soapy.SoapyDevice,
    direction: number,
    protected readonly sampleRate: number,
    protected readonly model: SoapyModel,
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
