import { runBaseStation } from './nodes/base-station.js';
import type { NodeContext } from './nodes/context.js';
import { runListeningNode } from './nodes/listening-node.js';
import type { Outlet } from './nodes/outlet.js';
import type { DownlinkTestbed, UplinkTestbed } from './testbed.js';
import { runDestination } from './uplink/destination-node.js';
import { runSource } from './uplink/source.js';

/** Runs a node, with a source for each user that it feeds and an outlet for each that it hosts. Says whether it did all that it should. */
export function playRole(
  context: NodeContext<DownlinkTestbed | UplinkTestbed>,
  sources: readonly string[],
  outlets: readonly Outlet[],
): Promise<boolean> {
  const { testbed, node } = context;
  const serves = node.name === testbed.server;
  if ('format' in testbed)
    return serves ? runDestination({ ...context, testbed }, outlets) : runSource({ ...context, testbed }, sources[0]);
  return serves
    ? runBaseStation({ ...context, testbed }, [sources[0], sources[1]])
    : runListeningNode({ ...context, testbed }, outlets);
}
