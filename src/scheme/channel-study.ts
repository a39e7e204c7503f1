// A study of the channel alone, as a protocol whose nodes do nothing.
import type { ChannelStudy, Protocol } from './protocol.js';

const NO_NODES = 'it studies the channel alone, and has no node(name)';

export function isChannelStudy({ simulationOnly }: Pick<Protocol, 'simulationOnly'>): boolean {
  return simulationOnly === NO_NODES;
}

/** Anything but a study comes back as it is, for the checks of a protocol. */
export function asProtocol(made: Protocol | ChannelStudy): Protocol {
  const isStudy = Array.isArray(made?.nodes) && !('node' in made) && (made.evaluate ?? made.outage ?? made.capacity);
  if (!isStudy) return made as Protocol;
  const { nodes, flows = [{ from: nodes[0], to: nodes[nodes.length - 1] }], slots } = made as ChannelStudy;
  return {
    ...made,
    flows: Array.isArray(flows) ? flows.map((flow) => ({ bits: 1, ...flow })) : (flows as never),
    slots: slots ?? [{ senders: [], symbols: 0 }],
    node: () => ({ transmit: () => undefined, decode: () => [] }),
    simulationOnly: NO_NODES,
  };
}
