// A decode-and-forward relay with rate adaptation and HARQ. Its nodes take and deliver frames, so each copy of a frame
// adds to the earlier ones, whoever sent it and in whichever round.
//
//   coopwave example frames > mine.mjs
//   coopwave simulate ./mine.mjs --snr 0:5:20 --blocks 200
//   coopwave example scheme-testbed > lab.yaml
//   coopwave testbed lab.yaml --user1 FILE --out run
import {
  blockFading,
  chooseMcs,
  circularBufferCodec,
  defineScheme,
  FrameHarq,
  fitsHeader,
  frameCheck,
  McsPayload,
  toDb,
} from 'coopwave';

const FRAMES = 12;
const MARGIN_DB = 1;
// The fixed schedule has the slowest MCS, since a plan cannot make a slot longer.
const SLOWEST = chooseMcs(-1);

const slotsWith = (first, second) => [
  { senders: ['source'], symbols: FRAMES * first.symbols, mcs: first },
  { senders: ['relay'], symbols: FRAMES * second.symbols, mcs: second, onDemand: true },
];

// The note states the MCS, since a receiver may have missed the plan.
function burstOf(all, mcs) {
  const frames = [...all];
  while (!fitsHeader(frames)) frames.pop();
  if (frames.length === 0) return undefined;
  const symbols = new McsPayload([{ ...mcs, count: frames.length }]).modulate([frames]);
  return { symbols, frames, note: Uint8Array.of(mcs.axisBits, mcs.symbols >> 8, mcs.symbols) };
}

// Gives each of a burst's frames with the best guess at it so far.
function decode({ payload, note, frames }, harq) {
  const layout = new McsPayload([{ axisBits: note[0], symbols: 256 * note[1] + note[2], count: frames.length }]);
  return frames.map((frame, place) => {
    const known = harq.decoded(frame);
    if (known) return { frame, guess: { bytes: known, ok: true } };
    const sum = harq.add(frame, layout.llrs(payload, 0, place, frame.version));
    const guess = circularBufferCodec().decodeBlock(sum, frameCheck(frame));
    if (guess.ok) harq.settle(frame, guess.bytes);
    return { frame, guess };
  });
}

const source = () => ({
  transmit: (slot, round) => burstOf(round.take(0), round.slots[slot].mcs),
});

const relay = (harq) => ({
  transmit(slot, round) {
    const heard = round.received(0);
    const passed = heard ? decode(heard, harq).filter(({ guess }) => guess.ok) : [];
    // It sends the other redundancy version that decodes alone.
    const frames = passed.map(({ frame, guess }) => ({
      ...frame,
      version: (frame.version + 1) % 2,
      bytes: guess.bytes,
    }));
    return burstOf(frames, round.slots[slot].mcs);
  },
});

const destination = (harq) => ({
  receive(reception, round) {
    for (const { frame, guess } of decode(reception, harq)) round.deliver(frame, guess);
  },
});

export default defineScheme({
  description: 'a relay decodes and forwards frames, at the rate that each hop allows',

  protocol: () => ({
    nodes: ['source', 'relay', 'destination'],
    flows: [{ from: 'source', to: 'destination', bits: 1536, frames: FRAMES }],
    slots: slotsWith(SLOWEST, SLOWEST),
    node: (name, softStore) => ({ source, relay, destination })[name](new FrameHarq(softStore())),

    plan({ snr, gain }) {
      const hops = [gain('source', 'relay'), gain('relay', 'destination')];
      if (hops.includes(undefined)) return undefined;
      const [first, second] = hops.map((hop) => chooseMcs(Math.max(-1, toDb(snr * hop) - MARGIN_DB)));
      return slotsWith(first, second);
    },

    adaptsRate: true,
    channel: blockFading({ gainsDb: { 'source-relay': 10, 'relay-destination': 10 } }),
  }),
});
