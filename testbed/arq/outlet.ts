import { createSocket } from 'node:dgram';
import { rename } from 'node:fs/promises';
import { isIP } from 'node:net';
import { explained } from '../../hardware/files/file-errors.js';
import { isStream, type Output, openOutput, requireWritable } from '../../hardware/files/output.js';
import { openTun, type Tun, tunNamed } from '../../hardware/net/tun.js';
import { udpAddress } from './inlet.js';

/** Where one user's data goes. */
export interface Outlet {
  /** Whether it is a file, which can keep data that has holes without passing it off as whole. */
  readonly keepsPartial: boolean;
  /** The packets that an interface did not take. */
  readonly refused?: number;
  write(record: Uint8Array, isDatagram: boolean): Promise<void>;
  /** Gives the name under which the data lies, if it is a file. */
  close(whole: boolean): Promise<string | undefined>;
}

/** A stream of bytes goes out in datagrams that fit any link. */
const DATAGRAM_BYTES = 1024;

function udpOutlet(name: string, host: string, port: number): Outlet {
  const socket = createSocket(isIP(host) === 6 ? 'udp6' : 'udp4').unref();
  const send = (bytes: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) =>
      socket.send(bytes, port, host, (error) => (error ? reject(explained(error, 'write', name)) : resolve())),
    );
  return {
    keepsPartial: false,
    async write(record, isDatagram) {
      if (isDatagram) return send(record);
      for (let at = 0; at < record.length; at += DATAGRAM_BYTES) await send(record.subarray(at, at + DATAGRAM_BYTES));
    },
    async close() {
      socket.close();
      return undefined;
    },
  };
}

/** Only whole datagrams can be IP packets. */
function tunOutlet(name: string): Outlet {
  let tun: Tun | undefined;
  const outlet = {
    keepsPartial: false,
    refused: 0,
    async write(record: Uint8Array, isDatagram: boolean): Promise<void> {
      tun ??= await openTun(name);
      if (!isDatagram || !tun.write(record)) outlet.refused++;
    },
    close: async () => void tun?.close(),
  };
  return outlet;
}

/** A file, `-`, `udp://HOST:PORT` or `tun:NAME`. A file is `NAME.partial` until it is whole. */
export function openOutlet(name: string, inputs: readonly string[]): Outlet {
  const address = udpAddress(name);
  if (address) return udpOutlet(name, address.host, address.port);
  const interfaceName = tunNamed(name);
  if (interfaceName) return tunOutlet(interfaceName);

  const keepsPartial = !isStream(name);
  const path = keepsPartial ? `${name}.partial` : name;
  for (const each of new Set([name, path])) requireWritable(each, inputs);
  let output: Output | undefined;
  return {
    keepsPartial,
    async write(record) {
      output ??= await openOutput(path, inputs, true);
      await output.write(record);
    },
    async close(whole) {
      if (whole) output ??= await openOutput(path, inputs, true);
      await output?.commit();
      if (!keepsPartial || !output) return undefined;
      if (!whole) return path;
      await rename(path, name).catch((error: unknown) => {
        throw explained(error, 'write', name);
      });
      return name;
    },
  };
}
