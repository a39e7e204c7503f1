import { concatenate } from '../dsp/iq.js';
import { type PerUser, perUser } from '../modem/hierarchy.js';
import type { Observation } from '../modem/observation.js';
import { demap, llrsOf } from '../modem/soft-metrics.js';
import type { Header } from '../waveform/packet.js';
import { detailsOf } from './details.js';
import { layoutOf } from './mcs/layout.js';
import { layerDemapper } from './mcs/packets.js';
import { fromSource } from './packets.js';

/** Each user's coded bits in the order that they were sent, from this burst alone. There are none in another scheme's burst. */
export function burstLlrs(header: Header, payload: Observation): PerUser<Float32Array> {
  const [details, layout] = [detailsOf(header), layoutOf(header)];
  const metrics = details && demap(fromSource(payload, details), details.constellation);
  return perUser((user) => {
    if (metrics && (Number.isFinite(details.constellation.ratio) || details.constellation.baseUser === user))
      return llrsOf(metrics, user);
    const place = layout?.layers.findIndex((layer) => layer.user === user) ?? -1;
    if (!layout || place < 0) return new Float32Array(0);
    const llrsAt = layerDemapper(fromSource(payload, layout), layout, place, true);
    return concatenate(layout.layers[place].frames.map((_, frame) => llrsAt(frame)));
  });
}
