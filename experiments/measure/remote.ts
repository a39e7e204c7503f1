// A campaign's nodes on other computers.
import { type Address, isLoopback } from '../../hardware/net/address.js';
import { InputError } from '../../src/errors.js';
import { forbiddenOverride } from '../../testbed/remote/protocol.js';
import { RemoteNodes } from '../../testbed/remote/remote-nodes.js';
import type { Testbed } from '../../testbed/settings.js';
import { readTestbed } from '../../testbed/settings-file.js';
import type { PlannedPoint } from './plan.js';

/** A node that could not reach the server would run open loop, and be measured so. */
function requireReachable({ control, air }: Testbed, listen: Address): void {
  for (const [key, address] of Object.entries({ control, 'air.address': air?.address })) {
    const isUnspecified = address && ['0.0.0.0', '::'].includes(address.host);
    if (address && !isLoopback(listen.host) && (isLoopback(address.host) || isUnspecified))
      throw new InputError(`other computers cannot reach ${key} at ${address.host}; give it an address that they can`);
  }
}

/** Listens for their agents, if there are such nodes. */
export async function remoteNodesOf(
  path: string,
  points: readonly PlannedPoint[],
  listen: Address | undefined,
  warn: (text: string) => void,
): Promise<RemoteNodes | undefined> {
  const remote = points.flatMap(({ testbed }) => testbed.nodes).find((node) => node.remote);
  if (!remote && listen) warn('--listen is ignored, since no node is remote');
  if (!remote) return undefined;
  if (!listen)
    throw new InputError(
      `${remote.name} is remote; pass --listen HOST:PORT, and on its computer run coopwave node ${remote.name} FILE --measure HOST:PORT`,
    );
  for (const { testbed, overrides } of points) {
    requireReachable(testbed, listen);
    const forbidden = forbiddenOverride(overrides);
    if (forbidden)
      throw new InputError(
        `a remote node takes modules, radios and addresses from its own file, so ${forbidden} cannot be swept; run one campaign for each value`,
      );
  }
  const nodes = new RemoteNodes(await readTestbed(path, {}, { environment: false }), warn);
  await nodes.listen(listen);
  return nodes;
}
