import type { Reading } from '../../testbed/control/readings.js';
import { SoftBitCloud, SymbolCloud } from './constellation.js';
import { entryOf, html } from './dom.js';
import { SpectrumPanels } from './spectrum.js';
import { figure } from './words.js';

const BASE_STATION = 0;

/** All that one node hears. */
export class ReceiverCard {
  readonly element: HTMLElement;
  private readonly list = html('dl');
  private readonly figures = new Map<string, HTMLElement>();
  private readonly spectra = new SpectrumPanels();
  private readonly direct = new SymbolCloud('Direct');
  private readonly relayed = new SymbolCloud('Relayed');
  private readonly combined = new SoftBitCloud('Combined');
  /** The offset shown is the base station's, if that is heard. */
  private hearsDirect = false;

  constructor(name: string) {
    const clouds = [this.direct, this.relayed, this.combined].map(({ element }) => element);
    // Until there is something to show, since a relay and an uplink's nodes hear one kind of burst only.
    for (const element of clouds.slice(1)) element.hidden = true;
    this.element = html(
      'section',
      { class: 'card receiver', 'aria-label': name },
      html('div', { class: 'heading' }, html('h2', {}, name), this.list),
      html('div', { class: 'panels' }, ...this.spectra.elements, ...clouds),
    );
    for (const term of ['Level', 'Peak', 'Clipping', 'Frequency offset', 'Dropped']) this.state(term, '–');
  }

  show(reading: Reading | null | undefined): void {
    const { levels, heard = [], combined = [] } = reading ?? {};
    this.spectra.add(levels, reading?.sending === false);
    if (levels) {
      const { powerDbfs, peakDbfs, clippedShare, dropped, overruns } = levels;
      this.state('Level', `${figure(powerDbfs, 1)} dBFS`);
      this.state('Peak', `${figure(peakDbfs, 1)} dBFS`);
      this.state('Clipping', `${figure(100 * clippedShare, 1)}%`, clippedShare > 0);
      this.state(
        'Dropped',
        `${dropped} samples${overruns > 0 ? `, ${overruns} overruns` : ''}`,
        dropped + overruns > 0,
      );
    }
    const direct = heard.findLast(({ sender, ratio }) => sender === BASE_STATION || ratio === 0);
    const relayed = heard.findLast(({ sender, ratio }) => sender !== BASE_STATION && ratio !== 0);
    const tuned = direct ?? (this.hearsDirect ? undefined : relayed);
    this.hearsDirect ||= direct !== undefined;
    if (tuned) this.state('Frequency offset', `${figure(tuned.cfoHz / 1000, 2)} kHz`);
    if (relayed) this.relayed.element.hidden = false;
    if (combined.length > 0) this.combined.element.hidden = false;
    // A burst that is only a header has no symbols, so the last constellation stays.
    this.direct.show(direct?.symbols.length ? direct : undefined);
    this.relayed.show(relayed?.symbols.length ? relayed : undefined);
    this.combined.show(combined.length > 0 ? combined : undefined);
  }

  private state(term: string, text: string, bad: boolean = false): void {
    const value = entryOf(this.figures, term, () => {
      const made = html('dd');
      this.list.append(html('div', { class: 'figure' }, html('dt', {}, term), made));
      return made;
    });
    value.textContent = text;
    value.classList.toggle('bad', bad);
  }
}
