import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A Redis on loopback, which saves in `folder` only when told to. The result kills it. */
export async function startRedis(port: number, folder: string, ...flags: string[]): Promise<() => Promise<void>> {
  const child = spawn('redis-server', [
    '--bind',
    '127.0.0.1',
    '--port',
    `${port}`,
    '--dir',
    folder,
    '--save',
    '',
    ...flags,
  ]);
  const ended = once(child, 'close');
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (text) => `${text}`.includes('Ready to accept') && resolve());
    ended.then(() => reject(new Error('redis-server did not start')), reject);
  });
  return async () => {
    child.kill('SIGKILL');
    await ended;
  };
}
