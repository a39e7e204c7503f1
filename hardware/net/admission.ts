// Who may connect to one of our servers.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from './address.js';

function sameSecret(a: string, b: string): boolean {
  const [first, second] = [a, b].map((secret) => createHash('sha256').update(secret).digest());
  return timingSafeEqual(first, second);
}

function subprotocolsOf(headers: IncomingHttpHeaders): string[] {
  return (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
}

/** A browser cannot give a WebSocket a header of its own, so a page offers the token as a second subprotocol, in hex. */
export function bringsToken(headers: IncomingHttpHeaders, token: string | undefined): boolean {
  return (
    token === undefined ||
    sameSecret(headers.authorization ?? '', `Bearer ${token}`) ||
    sameSecret(subprotocolsOf(headers)[1] ?? '', `bearer.${Buffer.from(token).toString('hex')}`)
  );
}

/**
 * Any web page may try a WebSocket on its visitor's machine. Only one from this very server is let in. Anyone can make a
 * name of theirs lead here, so without a token the name must be loopback's own.
 */
function isOwnPage({ origin, host }: IncomingHttpHeaders, token: string | undefined): boolean {
  const [page, asked] = [origin ?? '', `http://${host}`].map((url) => URL.parse(url));
  if (page?.protocol !== 'http:' || page.port !== asked?.port) return false;
  const onLoopback = [page, asked].every(({ hostname }) => isLoopback(hostname.replace(/^\[|\]$/g, '')));
  return onLoopback || (token !== undefined && page.host === asked.host);
}

/** The HTTP status that turns a WebSocket away, if any does. */
export function refusal(headers: IncomingHttpHeaders, protocol: string, token: string | undefined): string | undefined {
  if (headers.origin !== undefined && !isOwnPage(headers, token)) return '403 Foreign origin';
  if (!bringsToken(headers, token)) return '401 Wrong or missing token';
  if (subprotocolsOf(headers)[0] !== protocol) return `426 This port speaks ${protocol}`;
  return undefined;
}
