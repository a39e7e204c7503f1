// Cooperative non-orthogonal multiple access, or NOMA (Ding, Peng and Poor, 2015). A base station superposes two users'
// frames. The near user decodes the far user's frame, cancels it, and decodes its own. It then forwards the far user's
// frame, and the far user combines both copies.
//
//   coopwave example cooperative-noma > noma.mjs
//   coopwave simulate ./noma.mjs --snr 0:5:25 --level channel --out noma.json
//   coopwave plot noma.json --metric outage --out noma.svg
import {
  addLlrs,
  blockFading,
  defineScheme,
  ergodicCapacity,
  FrameModem,
  fromDb,
  Modulation,
  numberField,
  Superposition,
  TurboCodec,
} from 'coopwave';

// The flows. The far user's is also the superposition's second layer.
const NEAR = 0;
const FAR = 1;
const qpsk = new Modulation('qpsk');
const modem = new FrameModem(new TurboCodec({ blockBits: 1536, rate: '1/2' }), qpsk);
const framesOf = (flow, reception) => reception?.frames.filter((frame) => frame.flow === flow) ?? [];

const bs = (noma) => ({
  transmit(_slot, round) {
    const layers = [round.take(NEAR), round.take(FAR)];
    const frames = layers.flat();
    return frames.length > 0
      ? { symbols: noma.modulateLayers(layers.map((own) => modem.encode(own))), frames }
      : undefined;
  },
});

function near(noma) {
  let toForward = [];
  return {
    receive(heard, round) {
      const others = modem.decodeLlrs(framesOf(FAR, heard), noma.layerLlrs(heard.payload, FAR));
      toForward = others.filter(({ ok }) => ok);
      // Successive interference cancellation (SIC), with the best guess at the far user's layer.
      const llrs = noma.layerLlrs(heard.payload, NEAR, [undefined, modem.encode(others)]);
      for (const frame of modem.decodeLlrs(framesOf(NEAR, heard), llrs)) round.deliver(frame);
    },
    transmit: () => modem.burst(toForward.splice(0)),
  };
}

const far = (noma) => ({
  decode(round) {
    const [direct, relayed] = [round.received(0), round.received(1)];
    const copies = [direct && noma.layerLlrs(direct.payload, FAR), relayed && qpsk.llrs(relayed.payload)];
    const frames = framesOf(FAR, direct ?? relayed);
    if (frames.length > 0) round.deliver(modem.decodeLlrs(frames, addLlrs(copies.filter(Boolean)))[0]);
  },
});

// In bits a channel use. Each user has one of two slots, and the far user's rate is limited by the near user's SIC too.
function ratesOf({ snr, gain }, farShare) {
  const rate = (sinr) => Math.log2(1 + sinr) / 2;
  const farSinr = (node) => (farShare * snr * gain('bs', node)) / ((1 - farShare) * snr * gain('bs', node) + 1);
  return {
    own: rate((1 - farShare) * snr * gain('bs', 'near')),
    sic: rate(farSinr('near')),
    direct: rate(farSinr('far')),
    combined: rate(farSinr('far') + snr * gain('near', 'far')),
  };
}

export default defineScheme({
  description: "the near user of a NOMA downlink forwards the far user's data",
  settings: {
    farShare: numberField('share', "of the base station's power for the far user", 0.01, 0.99),
    nearGainDb: numberField('decibels', "in a simulation: the mean gain of the near user's two links", -100, 100),
    outageRate: numberField('number', "each user's, in bits a channel use, for the outage", 0.001, 10),
  },
  defaults: { farShare: 0.8, nearGainDb: 10, outageRate: 0.5 },

  formulas({ farShare, nearGainDb, outageRate }, snr) {
    const nearSnr = snr * fromDb(nearGainDb);
    const needed = 2 ** (2 * outageRate) - 1;
    // The SNR at which the far user's layer has this SINR. The other layer may leave none that is enough.
    const snrFor = (sinr) => sinr / Math.max(0, farShare - (1 - farShare) * sinr);
    const isBelow = (limit, mean) => 1 - Math.exp(-limit / mean);
    // The combined copies fail if the direct one cannot add what the relayed one lacks. That is summed over the relayed SNR.
    const step = needed / 1000;
    let bothFail = 0;
    for (let relayed = step / 2; relayed < needed; relayed += step)
      bothFail +=
        isBelow(snrFor(needed - relayed), snr) *
        (isBelow(relayed + step / 2, nearSnr) - isBelow(relayed - step / 2, nearSnr));
    const sicFails = isBelow(snrFor(needed), nearSnr);
    return {
      users: [
        { outage: isBelow(Math.max(snrFor(needed), needed / (1 - farShare)), nearSnr) },
        { outage: sicFails * isBelow(snrFor(needed), snr) + (1 - sicFails) * bothFail },
      ],
      metrics: { nearRate: ergodicCapacity((1 - farShare) * nearSnr) / 2 },
    };
  },

  protocol({ farShare, nearGainDb, outageRate }) {
    const noma = new Superposition([1 - farShare, farShare].map((power) => ({ constellation: qpsk, power })));
    return {
      nodes: ['bs', 'near', 'far'],
      flows: ['near', 'far'].map((to) => ({ from: 'bs', to, bits: modem.frameBits, frames: 1 })),
      slots: ['bs', 'near'].map((sender) => ({ senders: [sender], symbols: modem.symbolsFor(1) })),
      node: (name) => ({ bs, near, far })[name](noma),

      outage(csi) {
        const { own, sic, direct, combined } = ratesOf(csi, farShare);
        return [Math.min(sic, own) < outageRate, (sic < outageRate ? direct : combined) < outageRate];
      },
      evaluate(csi) {
        const { own, sic, combined } = ratesOf(csi, farShare);
        return { nearRate: own, sumRate: own + Math.min(sic, combined) };
      },
      channel: blockFading({ gainsDb: { 'bs-near': nearGainDb, 'near-far': nearGainDb } }),
    };
  },
});
