import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { InputError } from '../../src/errors.js';
import { type Address, addressText, isLoopback } from './address.js';
import { refusal } from './admission.js';
import { Peer } from './peer.js';
import type { Protocol } from './protocol.js';

const MAX_CONNECTIONS = 256;
const HANDSHAKE_MS = 5000;

export interface Server {
  /** With the port that it really got. */
  readonly address: Address;
  close(): Promise<void>;
}

const onlyWebSockets: RequestListener = (_request, response) => response.writeHead(426, { connection: 'close' }).end();

/** Listens for clients of one protocol. Beyond loopback it needs a token; with one, every client must bring it. */
export async function serve<Up, Down>(
  protocol: Protocol<Up, Down>,
  wanted: Address,
  token: string | undefined,
  onPeer: (peer: Peer<Up, Down>) => void,
  onRequest: RequestListener = onlyWebSockets,
): Promise<Server> {
  if (!isLoopback(wanted.host) && token === undefined) {
    throw new InputError(
      `listening on ${wanted.host}, beyond loopback, needs a token; set COOPWAVE_TOKEN to the same secret for every node`,
    );
  }
  const http = createServer(onRequest);
  http.maxConnections = MAX_CONNECTIONS;
  http.setTimeout(HANDSHAKE_MS);
  try {
    await once(http.listen(wanted.port, wanted.host), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause =
      code === 'EADDRINUSE'
        ? 'another program has that port; stop it, or choose another'
        : `${code}; choose an address of this computer`;
    throw new InputError(`cannot listen on ${addressText(wanted)}: ${cause}`);
  }
  const address = { host: wanted.host, port: (http.address() as AddressInfo).port };

  const sockets = new WebSocketServer({ noServer: true, maxPayload: protocol.maxMessageBytes });
  const peers = new Set<Peer<Up, Down>>();
  http.on('upgrade', (request, socket, head) => {
    socket.on('error', () => {});
    const refused = refusal(request.headers, protocol.name, token);
    if (refused) {
      socket.end(`HTTP/1.1 ${refused}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`, () => socket.destroy());
      return;
    }
    sockets.handleUpgrade(request, socket, head, (client) => {
      const peer = new Peer(client, protocol.up, protocol.down, {
        ...protocol,
        maxBacklogBytes: 4 * protocol.maxMessageBytes,
      });
      peers.add(peer);
      void peer.closed.then(() => peers.delete(peer));
      onPeer(peer);
    });
  });

  return {
    address,
    async close() {
      http.close();
      http.closeAllConnections();
      for (const peer of peers) peer.close();
      await Promise.all([...peers].map(({ closed }) => closed));
    },
  };
}
