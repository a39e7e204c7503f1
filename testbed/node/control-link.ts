// A node's end of its testbed's control link, if there is one, with what happens on it told as events.
import { addressText } from '../../hardware/net/address.js';
import { ControlClient } from '../control/client.js';
import type { Progress, Report } from '../control/protocol.js';
import { type ControlServer, serveControl } from '../control/server.js';
import type { NodeSettings } from '../settings.js';
import type { NodeContext } from './context.js';

/** For the server, which is then ready. */
export async function serveNodes(
  { testbed, node, emit, desk }: NodeContext,
  onReport: (node: NodeSettings, report: Report) => void,
): Promise<ControlServer | undefined> {
  const others = testbed.nodes.filter(({ name }) => name !== node.name);
  const onChange = (peer: string, connected: boolean, reason?: string): void =>
    emit({ event: 'control', peer, connected, reason });
  const server =
    testbed.control && (await serveControl(testbed.control, testbed.token, others, { onReport, onChange }, desk));
  emit({ event: 'ready', address: server && addressText(server.address) });
  return server;
}

export function clientOf(
  { testbed, node, emit, probe }: NodeContext,
  onConnected: () => void,
  onProgress?: (progress: Progress) => void,
): ControlClient | undefined {
  const onChange = (connected: boolean, reason?: string): void => {
    emit({ event: 'control', peer: testbed.server, connected, reason });
    if (connected) onConnected();
  };
  return (
    testbed.control && new ControlClient(testbed.control, testbed.token, node.name, { onChange, onProgress }, probe)
  );
}
