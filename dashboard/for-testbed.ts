import { basename } from 'node:path';
import type { Address } from '../hardware/net/address.js';
import type { Monitor } from '../testbed/control/monitor.js';
import type { Probe } from '../testbed/control/probe.js';
import type { Testbed } from '../testbed/settings.js';
import { AirMap } from './air-map.js';
import { Board } from './board.js';
import { serveDashboard } from './server.js';

/** The dashboard of the testbed in the file at `path`, within its server's process. `probe` is the server's own. */
export async function testbedDashboard(
  testbed: Testbed,
  path: string,
  probe: Probe,
  address: Address,
): Promise<{ url: string; monitor: Monitor; close(): Promise<void> }> {
  const air = testbed.air && new AirMap(testbed.air, testbed.token);
  const { steering } = testbed.protocol;
  const board = new Board({ title: basename(path), nodes: testbed.listed, steering, air });
  probe.attach(testbed.server, board);
  const { url, close } = await serveDashboard(board, address, testbed.token);
  return { url, monitor: board, close: () => close().then(() => air?.close()) };
}
