import type { Iq } from '../dsp/iq.js';
import { withIqSwapped } from '../dsp/level.js';
import { SampleBuffer } from '../dsp/sample-buffer.js';
import { scratch } from '../kernels/runtime.js';
import { acquire, type Lock, MARGIN } from './acquisition.js';
import { latenessOf, preambleNear, SKEW_SAMPLES } from './arrival.js';
import { readHeader, samplesNeeded } from './demodulator.js';
import { type Candidate, PREAMBLE_SAMPLES, SCAN_STEP, SEARCH_FILTER, SEGMENT_SAMPLES, scan } from './detector.js';
import { DISPERSIVE_MARGIN, readDispersiveHeader, readDispersivePayload } from './dispersive.js';
import { readExtension } from './extension.js';
import { burstCells, CELL_SYMBOLS, LEADING_CELLS, MAX_SENDERS } from './format.js';
import { type Header, type Overlap, unpackHeader } from './header.js';
import { LEADING_SYMBOLS, overlapCells } from './overlap.js';
import { type Demodulation, headerOfPartner, readOverlap, readPayload, tapsOf } from './payload.js';
import { SAMPLES_PER_SYMBOL } from './pulse.js';
import { withoutLoudBlocks } from './pulses.js';

/** A burst whose header was read. Its clock counts samples from the start of the stream. */
export interface FoundBurst extends Demodulation {
  readonly header: Header;
  /** Of an overlap: by how much each sender came after the one whose header this is, if its preamble was found. */
  readonly lateSymbols?: readonly (number | undefined)[];
}

/** Why something that looked like a burst was not read. */
export type Miss = 'mirrored' | 'newer format' | 'weak header' | 'broken header';

/** Noise scores this about once in 10^7 samples, so a candidate above it is worth a second look when it fails. */
const CONVINCING_SCORE = 13;
/** From -3 dB up, noise is no reason for a header to fail. */
const DESIGN_SNR = 0.5;

/** A candidate above this whose header fails may have come over many paths. Noise scores it once in 10^9 samples. */
const DISPERSIVE_SCORE = 18;

/** No sidelobe of a preamble scores this. */
const CERTAIN_SCORE = 30;

const LEADING_SAMPLES = LEADING_SYMBOLS * SAMPLES_PER_SYMBOL;
/** The scan goes this far at a time, so that it stops soon after a preamble. */
const SCAN_SAMPLES = 4096;

/** Dropped samples can bring two preambles closer together than one is long. */
function areTwoPreambles(first: Candidate, second: Candidate): boolean {
  return Math.min(first.score, second.score) > CERTAIN_SCORE && second.start - first.start > 2 * SEGMENT_SAMPLES;
}

/** A reading pauses by yielding the index up to which it needs samples. */
type Reading = Generator<number, FoundBurst | undefined>;

/**
 * Finds and demodulates the bursts in a stream at two samples a symbol. The scan waits while a burst is read, and goes
 * on from where its pilots stop vouching for it: after dropped samples the next one starts sooner than the header says.
 */
export class Synchroniser {
  private readonly buffer = new SampleBuffer();
  private scanned = 0;
  /** Preambles before this belong to an overlap that has been read. */
  private leadersEnd = 0;
  /** The best candidate so far, held until a preamble's length has passed without a better one. */
  private leader: Candidate | undefined;
  /** Candidates are read one at a time and in order, so the output does not depend on how the input was cut. */
  private readonly queue: { start: number; reading: Reading; needs: number }[] = [];

  constructor(
    private readonly onMiss: (miss: Miss) => void = () => {},
    private readonly withTaps: boolean = false,
  ) {}

  push(samples: Iq): FoundBurst[] {
    this.buffer.append(samples);
    const found = this.workUpTo(this.buffer.end - SEARCH_FILTER.reach);
    const oldestNeeded = (this.queue[0]?.start ?? this.leader?.start ?? this.scanned) - MARGIN;
    // An overlap may be found by its last sender's preamble.
    this.buffer.discardBefore(oldestNeeded - (MAX_SENDERS - 1) * LEADING_SAMPLES - 2 * SKEW_SAMPLES);
    return found;
  }

  flush(): FoundBurst[] {
    const found = this.workUpTo(Number.POSITIVE_INFINITY);
    if (!this.leader) return found;
    this.enqueueLeaderBefore(Number.POSITIVE_INFINITY);
    return [...found, ...this.flush()];
  }

  private workUpTo(available: number): FoundBurst[] {
    const found: FoundBurst[] = [];
    for (;;) {
      found.push(...this.readUpTo(available));
      const end = Math.min(available, this.buffer.end, this.scanned + PREAMBLE_SAMPLES + SCAN_SAMPLES);
      if (this.queue.length > 0 || end - this.scanned < PREAMBLE_SAMPLES) return found;
      scratch(() => this.scanUpTo(end));
    }
  }

  private filtered(from: number, to: number): Iq {
    const { buffer } = this;
    return SEARCH_FILTER.apply(buffer.view(), { origin: 0, step: 1, first: from, count: to - from }, buffer.start);
  }

  private scanUpTo(end: number): void {
    for (const candidate of scan(this.filtered(this.scanned, end), this.scanned)) {
      this.enqueueLeaderBefore(
        this.leader && areTwoPreambles(this.leader, candidate) ? Number.POSITIVE_INFINITY : candidate.start,
      );
      if (candidate.score > (this.leader?.score ?? 0)) this.leader = candidate;
    }
    this.scanned += (Math.floor((end - this.scanned - PREAMBLE_SAMPLES) / SCAN_STEP) + 1) * SCAN_STEP;
    this.enqueueLeaderBefore(this.scanned);
  }

  /** Forgets all that was found after the burst being read, since how much that is depends on how the input was cut. */
  private scanAgainFrom(index: number): void {
    this.queue.length = 1;
    this.leader = undefined;
    this.scanned = Math.floor(index / SCAN_STEP) * SCAN_STEP;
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

  private *read(candidate: Candidate): Reading {
    if (candidate.start < this.leadersEnd) return undefined;
    const flat = yield* this.readStart(candidate, false);
    const dispersive =
      !flat.headerBytes && candidate.score > DISPERSIVE_SCORE ? yield* this.readDispersiveStart(candidate) : undefined;
    const { lock, headerBytes } = dispersive ?? flat;
    const from = candidate.start - MARGIN;
    const header = headerBytes && unpackHeader(headerBytes);
    if (!lock || !headerBytes || !header) {
      if (headerBytes) this.onMiss('newer format');
      else if (candidate.score > CONVINCING_SCORE && (yield* this.readStart(candidate, true)).headerBytes)
        this.onMiss('mirrored');
      else if (lock) this.onMiss(lock.snr < DESIGN_SNR ? 'weak header' : 'broken header');
      return undefined;
    }

    if (header.overlap) return yield* this.readOverlap(from, lock, header, header.overlap);
    const end = from + samplesNeeded(lock, burstCells(header.payloadSymbols));
    const window = (margin: number): Iq => this.buffer.padded(from - margin, Math.min(end + margin, this.buffer.end));
    yield end;
    const { intactCells, echoes, ...onePath } = scratch(() =>
      readPayload(window(0), lock, headerBytes, header.payloadSymbols),
    );
    let burst = onePath;
    if (echoes || dispersive) {
      yield end + DISPERSIVE_MARGIN;
      // If one path did not give the header, then it may not give the carrier either.
      const known = dispersive ? { ...onePath, cyclesPerSample: lock.cyclesPerSample, settling: undefined } : onePath;
      const allPaths = scratch(() =>
        readDispersivePayload(window(DISPERSIVE_MARGIN), lock, headerBytes, header.payloadSymbols, known),
      );
      if (allPaths.snr > onePath.snr) burst = allPaths;
    }
    if (this.withTaps) burst = { ...burst, taps: scratch(() => tapsOf(window(0), onePath.clock, burst, headerBytes)) };
    if (intactCells > 0) this.scanAgainFrom(candidate.start + intactCells * CELL_SYMBOLS * burst.clock.period);
    const whole = readExtension(header, burst.payload);
    if (!whole) this.onMiss(lock.snr < DESIGN_SNR ? 'weak header' : 'broken header');
    return whole && { ...burst, ...whole, clock: { ...burst.clock, firstSymbol: from + burst.clock.firstSymbol } };
  }

  private *readOverlap(from: number, lock: Lock, header: Header, { place, count }: Overlap): Reading {
    const start = from - place * LEADING_SAMPLES;
    this.leadersEnd = start + (count - 0.5) * LEADING_SAMPLES;
    const endOf = (payloadSymbols: number): number => start + samplesNeeded(lock, overlapCells(payloadSymbols, count));
    yield endOf(0);
    const headers = Array.from({ length: count }, (_, other) =>
      other === place
        ? header
        : scratch(() =>
            headerOfPartner(this.buffer.padded(start + other * LEADING_SAMPLES, endOf(0)), lock, header, other),
          ),
    );
    const lengths = headers.map((each = header) => each.payloadSymbols);
    const payloadSymbols = Math.max(...lengths);
    yield endOf(payloadSymbols);
    const { mixture, ...burst } = readOverlap(
      this.buffer.padded(start, endOf(payloadSymbols)),
      from - start,
      lock,
      place,
      lengths,
    );
    const clock = { ...burst.clock, firstSymbol: start + burst.clock.firstSymbol };
    const starts = headers.map((_, other) => {
      const expected = from + lock.firstSymbol + (other - place) * LEADING_SAMPLES;
      return other === place
        ? expected
        : scratch(() => preambleNear(expected, (first, end) => this.filtered(first, end)));
    });
    const leader = this.buffer.padded(from, from + samplesNeeded(lock, LEADING_CELLS));
    const lateSymbols = scratch(() => latenessOf(starts, place, clock.period, leader, lock));
    return {
      ...burst,
      header: { ...header, payloadSymbols },
      mixture: mixture && { ...mixture, headers },
      clock,
      lateSymbols,
    };
  }

  /** The preamble and the header, as far as they can be read; with `mirrored`, as if I and Q were swapped. */
  private *readStart(
    { start, cyclesPerSegment }: Candidate,
    mirrored: boolean,
  ): Generator<number, { lock?: Lock; headerBytes?: Uint8Array }> {
    const from = start - MARGIN;
    const seen = (samples: Iq): Iq => (mirrored ? withIqSwapped(samples) : samples);

    const preambleEnd = start + PREAMBLE_SAMPLES + MARGIN;
    yield preambleEnd;
    const lock = scratch(() =>
      acquire(
        withoutLoudBlocks(seen(this.filtered(from, preambleEnd))),
        mirrored ? -cyclesPerSegment : cyclesPerSegment,
      ),
    );
    if (!lock) return {};

    const headerEnd = from + samplesNeeded(lock, LEADING_CELLS);
    yield headerEnd;
    return { lock, headerBytes: scratch(() => readHeader(seen(this.buffer.padded(from, headerEnd)), lock)) };
  }

  /** The same through the MMSE equaliser. Bursts that overlap have a channel for each sender, and are left as they are. */
  private *readDispersiveStart({
    start,
    cyclesPerSegment,
  }: Candidate): Generator<number, ReturnType<typeof readDispersiveHeader>> {
    const [firstSymbol, end] = [MARGIN + DISPERSIVE_MARGIN, start + LEADING_SAMPLES + DISPERSIVE_MARGIN];
    yield end;
    const first = { firstSymbol, cyclesPerSample: cyclesPerSegment / SEGMENT_SAMPLES };
    const found = scratch(() =>
      readDispersiveHeader(withoutLoudBlocks(this.buffer.padded(start - firstSymbol, end)), first),
    );
    if (!found || unpackHeader(found.headerBytes)?.overlap) return undefined;
    return { ...found, lock: { ...found.lock, firstSymbol: found.lock.firstSymbol - DISPERSIVE_MARGIN } };
  }
}
