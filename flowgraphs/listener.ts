import { pipe, tap } from 'rxjs';
import { burstSynchroniser, type ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { estimationSamples } from '../blocks/corrector.js';
import { rechunker } from '../blocks/rechunker.js';
import { through } from '../blocks/through.js';
import type { Capture } from '../hardware/captures/reader.js';
import type { Header } from '../src/burst/header.js';
import { InterferenceLog } from '../src/burst/interference-log.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import type { Miss } from '../src/burst/synchroniser.js';
import type { Iq } from '../src/dsp/iq.js';
import { Survey } from '../src/dsp/survey.js';
import { frontEnd } from './front-end.js';

const TELLING_BURSTS = 20;

/** A burst without its symbols. */
export type BurstReport = Omit<ReceivedBurst, 'payload' | 'mixture' | 'taps'>;

/** A link as a capture's reader knows it: the sample rate is the capture's. */
export type Tuning = Partial<Omit<Link, 'sampleRate'>> & {
  /** A sender's name, where its number does not tell it. */
  nameOf?(header: Header): string | undefined;
};

/** Receives the bursts in one capture, and keeps a record of all that it saw, from which a failure can be explained. */
export class Listener {
  readonly link: Link;
  private readonly nameOf: Tuning['nameOf'];
  readonly survey = new Survey();
  /** Otherwise the survey relaxes once it has seen enough bursts to explain a failure. */
  thorough = false;
  readonly heard: BurstReport[] = [];
  readonly interference = new InterferenceLog();
  /** Preambles that led to no burst. */
  readonly misses: Record<Miss, number> = { mirrored: 0, 'newer format': 0, 'weak header': 0, 'broken header': 0 };

  /** A radio is stopped once bursts have been heard, and then none for `patience` seconds. */
  constructor(
    readonly capture: Capture,
    { symbolRate = capture.symbolRate, offsetHz = capture.signalOffsetHz, nameOf }: Tuning,
    private readonly patience: number = Number.POSITIVE_INFINITY,
  ) {
    this.nameOf = nameOf;
    this.link = checkedLink({ sampleRate: capture.sampleRate, symbolRate, offsetHz });
  }

  bursts(options?: { readonly taps?: boolean }): AsyncGenerator<ReceivedBurst, void> {
    const flowgraph = pipe(
      rechunker(estimationSamples(this.link.sampleRate / this.link.symbolRate)),
      tap((samples) => this.note(samples)),
      frontEnd(this.link, (sweep) => this.interference.add(sweep)),
      burstSynchroniser(this.link, (miss) => this.misses[miss]++, options),
      tap(({ payload: _, mixture: __, taps: ___, ...report }) =>
        this.heard.push({ ...report, from: this.nameOf?.(report.header) ?? report.from }),
      ),
    );
    return through(this.capture.read(), flowgraph);
  }

  private note(samples: Iq): void {
    this.survey.add(samples, this.thorough || this.heard.length < TELLING_BURSTS);
    const last = this.heard.at(-1);
    if (last && this.survey.samples - last.sample - last.samples > this.patience * this.link.sampleRate)
      void this.capture.live?.stop();
  }
}
