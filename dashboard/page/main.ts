import type { Order, View } from '../messages.js';
import { CampaignCard } from './campaign.js';
import { stayConnected } from './connection.js';
import { Controls } from './controls.js';
import { Diagram } from './diagram.js';
import { byId, entryOf } from './dom.js';
import { History } from './history.js';
import { ReceiverCard } from './receiver.js';

function setStatus(state: 'live' | 'ended' | 'waiting', text: string): void {
  const status = byId('status');
  status.dataset.state = state;
  // A screen reader says it again at every change.
  if (status.textContent !== text) status.textContent = text;
}

/** Each connection starts the page afresh, since another run may have taken the port. */
class Page {
  ended = false;
  readonly controls: Controls;
  private readonly diagram: Diagram;
  private readonly history = new History(byId('charts'), byId('plan'));
  private readonly campaign = new CampaignCard();
  private readonly receivers = new Map<string, ReceiverCard>();

  constructor(send: (order: Order) => void) {
    this.controls = new Controls(byId('controls'), send);
    this.diagram = new Diagram(byId<SVGElement>('diagram'), byId('two-way'), byId('diagram-hint'), send);
    byId('receivers').replaceChildren();
    byId('page').hidden = false;
  }

  show(view: View): void {
    this.ended = view.ended;
    setStatus('live', 'Live');
    byId('title').textContent = view.title;
    this.history.add(view.rounds);
    this.controls.show(view);
    this.diagram.show(view);
    if (view.campaign) this.campaign.show(view.campaign);
    for (const { name, reading } of view.nodes.filter(({ listens }) => listens)) {
      const card = entryOf(this.receivers, name, () => new ReceiverCard(name));
      if (!card.element.isConnected) byId('receivers').append(card.element);
      card.show(reading);
    }
  }
}

function askForToken(wasWrong: boolean): Promise<string> {
  const [form, input] = [byId('login'), byId<HTMLInputElement>('token')];
  setStatus('waiting', wasWrong ? 'That token is wrong' : 'A token is needed');
  form.hidden = false;
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      form.hidden = true;
      // No token has other characters, and a header could not carry them.
      resolve(input.value.trim().replace(/[^!-~]/g, '?'));
    };
  });
}

let page: Page | undefined;
void stayConnected({
  askForToken,
  onOpen(send) {
    page = new Page(send);
  },
  onView: (view) => page?.show(view),
  onLost() {
    page?.controls.disable();
    if (page?.ended) setStatus('ended', 'The run has ended');
    else setStatus('waiting', 'No connection; trying again');
  },
});
