import { Losses } from '../../hardware/losses.js';
import type { Gains, Radio } from '../../hardware/radio.js';
import { toDb } from '../../src/dsp/decibels.js';
import { type Iq, sampleCount, span } from '../../src/dsp/iq.js';
import { Survey } from '../../src/dsp/survey.js';
import { averageOf, BINS } from '../../src/dsp/waterfall.js';
import type { ReceivedBurst } from '../../src/waveform/received-burst.js';
import { type Copies, heardOf } from './constellation-samples.js';
import type { Monitor } from './monitor.js';
import type { Down } from './protocol.js';
import type { Levels, Reading, SoftBits } from './readings.js';

const READING_MS = 200;
const SAMPLES = 8 * BINS;

const dbfs = (power: number): number => toDb(Math.max(power, 1e-16));

/** Measures one radio for the dashboard: a little, a few times a second at any sample rate, and only while it is watched. */
export class Probe {
  onReading: (reading: Reading) => void = () => {};
  watched = false;
  /** By name: those that were set before the radio was open. */
  private readonly earlyGains = new Map<string, number>();
  private sending = false;
  private readAt = 0;
  private readonly latest = new Map<number, ReceivedBurst>();
  private combined: (() => SoftBits[]) | undefined;

  /** Probes whose bursts go to the same user share their `copies`. */
  constructor(
    private readonly sampleRate: number,
    private readonly copies: Copies | undefined,
    private radio: { readonly losses: Losses; readonly gains?: Gains } = { losses: new Losses() },
  ) {}

  /** Joins a monitor that is in this process. */
  attach(node: string, monitor: Monitor): void {
    this.onReading = (reading) => monitor.noteReading(node, reading);
    monitor.join(node, (message) => this.obey(message));
  }

  obey({ watch, gain }: Down): void {
    if (watch) this.watched = watch.on;
    if (gain && this.radio.gains) this.radio.gains.set(gain.name, gain.db);
    else if (gain && Number.isFinite(gain.db)) this.earlyGains.set(gain.name, gain.db);
    if (watch ?? gain) this.read();
  }

  /** The same radio, with this probe on it. */
  on(radio: Radio): Radio {
    this.radio = { ...this.radio, gains: radio.gains };
    for (const [name, db] of this.earlyGains)
      if (radio.gains?.all.some((gain) => gain.name === name)) radio.gains.set(name, db);
    const setSending = (sending: boolean): void => {
      this.sending = sending;
      this.read();
    };
    return {
      ...radio,
      receive: async () => {
        const received = await radio.receive();
        this.radio.losses.note(received);
        this.noteSamples(received.samples);
        return received;
      },
      transmit: (chunks, at) => {
        setSending(true);
        return radio.transmit(chunks, at).finally(() => setSending(false));
      },
    };
  }

  noteSamples(samples: Iq): void {
    if (!this.watched || performance.now() - this.readAt < READING_MS || sampleCount(samples) < BINS) return;
    this.readAt = performance.now();
    this.read(this.levelsOf(span(samples, 0, SAMPLES)));
  }

  noteBurst(burst: ReceivedBurst, receiver: string = ''): void {
    if (!this.watched) return;
    this.latest.set(burst.header.sender, burst);
    this.combined = this.copies?.add(burst, receiver) ?? this.combined;
  }

  /** Gives out what it holds. */
  read(levels?: Levels): void {
    if (!this.watched) return;
    const heard = [...this.latest.values()].map(heardOf);
    const combined = this.combined?.() ?? [];
    this.latest.clear();
    this.combined = undefined;
    this.onReading({ sending: this.sending, gains: this.radio.gains?.all ?? [], levels, heard, combined });
  }

  private levelsOf(samples: Iq): Levels {
    const survey = new Survey();
    survey.add(samples);
    return {
      dropped: this.radio.losses.dropped,
      overruns: this.radio.losses.overruns,
      sampleRate: this.sampleRate,
      spectrumDbfs: Array.from(averageOf(survey.waterfall.rows).powers, dbfs),
      powerDbfs: dbfs(survey.power),
      peakDbfs: dbfs(survey.peak ** 2),
      clippedShare: survey.clippedShare,
    };
  }
}
