import { WebSocket } from 'ws';
import { InputError } from '../../src/errors.js';
import { type Address, addressText } from './address.js';
import { Peer } from './peer.js';
import type { Protocol } from './protocol.js';

const HANDSHAKE_MS = 3000;

/** Undefined if nobody answers there, which may change. A refusal will not, and is an error. */
export function connect<Up, Down>(
  protocol: Protocol<Up, Down>,
  address: Address,
  token: string | undefined,
): Promise<Peer<Down, Up> | undefined> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(`ws://${addressText(address)}`, protocol.name, {
      headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
      maxPayload: protocol.maxMessageBytes,
      handshakeTimeout: HANDSHAKE_MS,
      perMessageDeflate: false,
      // A mask guards proxies against browsers' scripts. Here it would only cost a pass over every sample.
      generateMask: (mask) => mask.fill(0),
    });
    socket.on('error', () => resolve(undefined));
    socket.on('unexpected-response', (_request, { statusCode, statusMessage }) => {
      const remedy =
        statusCode === 401
          ? 'give every node the same COOPWAVE_TOKEN'
          : 'check the address, and that both ends run the same version';
      reject(new InputError(`${addressText(address)} refused the connection (${statusMessage}); ${remedy}`));
      socket.terminate();
    });
    socket.on('open', () => {
      const limits = {
        heartbeat: protocol.heartbeat,
        maxMessagesPerSecond: Number.POSITIVE_INFINITY,
        maxBacklogBytes: 4 * protocol.maxMessageBytes,
      };
      resolve(new Peer(socket, protocol.down, protocol.up, limits));
    });
  });
}
