import type { Outlet } from './arq/outlet.js';
import { runBaseStation } from './node/base-station.js';
import type { NodeContext } from './node/context.js';
import { runDestination } from './node/destination-node.js';
import { runListeningNode } from './node/listening-node.js';
import { runSource } from './node/source.js';
import type { DownlinkTestbed, UplinkTestbed } from './settings.js';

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
