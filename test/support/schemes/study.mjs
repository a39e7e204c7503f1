// The channel alone: the better of two relays. Idle nodes add links that are not in use.
import { defineScheme, integerField } from 'coopwave';

export default defineScheme({
  settings: { idle: integerField('nodes that take no part', 0, 20) },
  defaults: { idle: 0 },
  protocol({ idle }) {
    return {
      nodes: ['source', 'a', 'b', 'destination', ...Array.from({ length: idle }, (_, k) => `idle${k}`)],
      flows: ['a', 'b'].map((to) => ({ from: 'source', to })),
      evaluate({ snr, gain }) {
        const paths = ['a', 'b'].map((relay) => snr * Math.min(gain('source', relay), gain(relay, 'destination')));
        const power = gain('source', 'a');
        return { failed: Math.max(...paths) < 1, gain: [power, 3 * gain('source', 'b')] };
      },
    };
  },
});
