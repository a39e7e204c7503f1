// Serves the page, and streams a board's views to it.

import { readFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';
import { type Address, addressText } from '../hardware/net/address.js';
import { bringsToken } from '../hardware/net/admission.js';
import type { Peer } from '../hardware/net/peer.js';
import { codecOf, type Protocol } from '../hardware/net/protocol.js';
import { serve } from '../hardware/net/server.js';
import type { Board } from './board.js';
import type { Outcome } from './messages.js';
import { type Order, SUBPROTOCOL, VIEW_MS, type View } from './messages.js';

const PROTO = 'flowgraphs/control/control.proto';
const MAX_PAGES = 16;

export const DASHBOARD_PROTOCOL: Protocol<Order, View> = {
  name: SUBPROTOCOL,
  up: codecOf(PROTO, 'Order'),
  down: codecOf(PROTO, 'View'),
  // A page that falls four of these behind is dropped, and connects again.
  maxMessageBytes: 1 << 20,
  maxMessagesPerSecond: 1000,
  heartbeat: true,
};

const FILES: Readonly<Record<string, readonly [path: string, type: string]>> = {
  '/': ['dist/page/index.html', 'text/html'],
  '/page.js': ['dist/page/page.js', 'text/javascript'],
  '/page.css': ['dist/page/page.css', 'text/css'],
  '/control.proto': [PROTO, 'text/plain'],
};

const HEADERS = {
  // protobufjs compiles its codecs as it runs.
  'content-security-policy':
    "default-src 'self'; script-src 'self' 'unsafe-eval'; img-src data:; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** The files hold nothing of a testbed, so anyone may have them. `/access` tells a page whether its token will do. */
function fileServer(token: string | undefined): RequestListener {
  const files = new Map(
    Object.entries(FILES).map(([url, [path, type]]) => [url, { type, body: readFileSync(join(PACKAGE_ROOT, path)) }]),
  );
  return ({ url = '', headers }, response) => {
    const file = files.get(url.split('?')[0]);
    if (file) response.writeHead(200, { ...HEADERS, 'content-type': `${file.type}; charset=utf-8` }).end(file.body);
    else response.writeHead(url !== '/access' ? 404 : bringsToken(headers, token) ? 204 : 401, HEADERS).end();
  };
}

export interface Dashboard {
  readonly url: string;
  /** Resolves when a page first connects. */
  readonly opened: Promise<void>;
  /** Tells the pages how the run has ended. */
  close(outcome: Outcome): Promise<void>;
}

export async function serveDashboard(board: Board, address: Address, token: string | undefined): Promise<Dashboard> {
  /** With whether each has had the rounds from before it came. */
  const pages = new Map<Peer<Order, View>, boolean>();
  let noteOpened = (): void => {};
  const opened = new Promise<void>((resolve) => {
    noteOpened = resolve;
  });
  const admit = (page: Peer<Order, View>): void => {
    if (pages.size >= MAX_PAGES) {
      page.close(`more than ${MAX_PAGES} pages`);
      return;
    }
    pages.set(page, false);
    page.onMessage = (order) => board.obey(order);
    void page.closed.then(() => {
      pages.delete(page);
      board.setWatched(pages.size > 0);
    });
    board.setWatched(true);
    noteOpened();
  };
  const show = (outcome?: Outcome): void => {
    if (pages.size === 0) return;
    const view = board.nextView(outcome);
    for (const [page, upToDate] of pages) {
      page.send(upToDate ? view : { ...view, rounds: board.history.rounds });
      pages.set(page, true);
    }
  };

  const server = await serve(DASHBOARD_PROTOCOL, address, token, admit, fileServer(token));
  const timer = setInterval(show, VIEW_MS);
  return {
    url: `http://${addressText(server.address)}/`,
    opened,
    close(outcome) {
      clearInterval(timer);
      show(outcome);
      return server.close();
    },
  };
}
