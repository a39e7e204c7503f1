import { rechunker } from '../../blocks/rechunker.js';
import { through } from '../../blocks/through.js';
import { type BurstRecord, recordOf } from '../../flowgraphs/burst-records.js';
import { type BurstReport, type CaptureEvent, Listener, type Tuning } from '../../flowgraphs/listener.js';
import type { Capture } from '../../hardware/captures/reader.js';
import { Survey } from '../../src/dsp/survey.js';
import type { NarrowbandInterferer } from '../../src/waveform/interference-log.js';
import { DEFAULT_LINK, fitsSampleRate } from '../../src/waveform/link.js';
import type { ReceivedBurst } from '../../src/waveform/received-burst.js';
import { whyNoBursts, wrapping } from './diagnosis.js';
import { eventsOrRate } from './true-rate.js';

export interface Inspection {
  readonly survey: Survey;
  readonly bursts: readonly BurstReport[];
  readonly events: readonly CaptureEvent[];
  readonly interferers: readonly NarrowbandInterferer[];
  readonly strongest: ReceivedBurst | undefined;
  /** What is wrong with a capture that has bursts. */
  readonly faults: readonly string[];
  /** Why there are no bursts, if there are none. */
  readonly causes: readonly string[];
}

/** Reads a capture through once. Any capture can be surveyed, also one at a rate that cannot hold our bursts. */
export async function inspectCapture(
  capture: Capture,
  tuning: Tuning,
  onRecord?: (record: BurstRecord) => void,
): Promise<Inspection> {
  const { sampleRate = DEFAULT_LINK.sampleRate } = capture;
  const { symbolRate = capture.symbolRate ?? DEFAULT_LINK.symbolRate } = tuning;
  if (!fitsSampleRate(sampleRate, symbolRate)) {
    const survey = new Survey();
    for await (const samples of through(capture.read(), rechunker())) survey.add(samples);
    const cause = `none was looked for, since ${sampleRate} samples a second do not suit ${symbolRate} symbols a second; pass --symbol-rate`;
    const events = (capture.gaps ?? []).map(
      ({ sample, missing }): CaptureEvent => ({ kind: 'gap', sample, samples: missing }),
    );
    return { survey, events, faults: [], bursts: [], interferers: [], strongest: undefined, causes: [cause] };
  }

  const listener = new Listener(capture, tuning);
  listener.thorough = true;
  let count = 0;
  let strongest: ReceivedBurst | undefined;
  for await (const burst of listener.bursts({ taps: Boolean(onRecord) })) {
    onRecord?.({ ...recordOf(burst, listener.link), time: listener.heard[count++].time });
    if (!strongest || burst.snrDb > strongest.snrDb) strongest = burst;
  }
  const { events, rate } = eventsOrRate(listener);
  return {
    survey: listener.survey,
    bursts: listener.heard,
    events,
    faults: strongest ? [...wrapping(listener), ...rate] : [],
    interferers: listener.interference.interferers(listener.link),
    strongest,
    causes: strongest ? [] : whyNoBursts(listener),
  };
}
