import { type Iq, sampleCount } from '../dsp/iq.js';
import { SampleBuffer } from '../dsp/sample-buffer.js';
import { acquire, MARGIN } from './acquisition.js';
import { type Demodulation, readHeader, readPayload, samplesNeeded } from './demodulator.js';
import { type Candidate, PREAMBLE_SAMPLES, SCAN_STEP, scan } from './detector.js';
import { burstCells, LEADING_CELLS } from './format.js';
import { type Header, unpackHeader } from './header.js';

/** A burst whose header was read. Its clock counts samples from the start of the stream. */
export interface FoundBurst extends Demodulation {
  readonly header: Header;
}

/** A reading pauses by yielding the index up to which it needs samples. */
type Reading = Generator<number, FoundBurst | undefined>;

/**
 * Finds and demodulates the bursts in a stream at two samples a symbol. It goes on scanning inside a burst,
 * because after dropped samples the next one starts sooner than the header says.
 */
export class Synchroniser {
  private readonly buffer = new SampleBuffer();
  private scanned = 0;
  /** The best candidate so far, held until a preamble's length has passed without a better one. */
  private leader: Candidate | undefined;
  /** Candidates are read one at a time and in order, so the output does not depend on how the input was cut. */
  private readonly queue: { start: number; reading: Reading; needs: number }[] = [];

  push(samples: Iq): FoundBurst[] {
    this.buffer.append(samples);
    this.detect();
    const found = this.readUpTo(this.buffer.end);
    this.buffer.discardBefore((this.queue[0]?.start ?? this.leader?.start ?? this.scanned) - MARGIN);
    return found;
  }

  flush(): FoundBurst[] {
    this.enqueueLeaderBefore(Number.POSITIVE_INFINITY);
    return this.readUpTo(Number.POSITIVE_INFINITY);
  }

  private detect(): void {
    const unscanned = this.buffer.view(this.scanned);
    if (sampleCount(unscanned) < PREAMBLE_SAMPLES) return;
    for (const candidate of scan(unscanned, this.scanned)) {
      this.enqueueLeaderBefore(candidate.start);
      if (candidate.score > (this.leader?.score ?? 0)) this.leader = candidate;
    }
    this.scanned += (Math.floor((sampleCount(unscanned) - PREAMBLE_SAMPLES) / SCAN_STEP) + 1) * SCAN_STEP;
    this.enqueueLeaderBefore(this.scanned);
  }

  private enqueueLeaderBefore(index: number): void {
    if (!this.leader || this.leader.start + PREAMBLE_SAMPLES > index) return;
    this.queue.push({ start: this.leader.start, reading: this.read(this.leader), needs: 0 });
    this.leader = undefined;
  }

  private readUpTo(available: number): FoundBurst[] {
    const found: FoundBurst[] = [];
    while (this.queue.length > 0 && this.queue[0].needs <= available) {
      const step = this.queue[0].reading.next();
      if (step.done) {
        this.queue.shift();
        if (step.value) found.push(step.value);
      } else {
        this.queue[0].needs = step.value;
      }
    }
    return found;
  }

  private *read({ start, cyclesPerSegment }: Candidate): Reading {
    const from = start - MARGIN;
    const window = (length: number): Iq => this.buffer.padded(from, Math.min(from + length, this.buffer.end));

    const preambleEnd = start + PREAMBLE_SAMPLES + MARGIN;
    yield preambleEnd;
    const lock = acquire(this.buffer.padded(from, preambleEnd), cyclesPerSegment);
    if (!lock) return undefined;

    const headerLength = samplesNeeded(lock, LEADING_CELLS);
    yield from + headerLength;
    const headerBytes = readHeader(window(headerLength), lock);
    const header = headerBytes && unpackHeader(headerBytes);
    if (!headerBytes || !header) return undefined;

    const burstLength = samplesNeeded(lock, burstCells(header.payloadSymbols));
    yield from + burstLength;
    const burst = readPayload(window(burstLength), lock, headerBytes, header.payloadSymbols);
    return { ...burst, header, clock: { ...burst.clock, firstSymbol: from + burst.clock.firstSymbol } };
  }
}
