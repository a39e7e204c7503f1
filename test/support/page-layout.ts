// Finds what is wrong with a page's layout, as a reader would see it.
import { expect } from 'vitest';

const WINDOWS = { desktop: { width: 1280, height: 800 }, phone: { width: 360, height: 740 } };

/** Runs in the page. */
function layoutFaults() {
  const faults = [];
  const lines = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const { parentElement, textContent } = walker.currentNode;
    const text = textContent.trim();
    if (!text || !parentElement.checkVisibility() || parentElement.closest('title')) continue;
    const range = document.createRange();
    range.selectNodeContents(walker.currentNode);
    for (const { left, right, top, bottom } of range.getClientRects()) {
      // A line's box is a little taller than its letters.
      const line = { text, left, right, top: top + 2, bottom: bottom - 2 };
      if (left < 0 || right > innerWidth) faults.push(`"${text}" leaves the window`);
      for (let parent = parentElement; parent !== document.body; parent = parent.parentElement) {
        const { overflowY } = getComputedStyle(parent);
        if (overflowY === 'visible' && !parent.matches('.card')) continue;
        const box = parent.getBoundingClientRect();
        if (overflowY === 'auto')
          Object.assign(line, { top: Math.max(line.top, box.top), bottom: Math.min(line.bottom, box.bottom) });
        const isInside =
          left >= box.left - 1 && right <= box.right + 1 && line.top >= box.top - 1 && line.bottom <= box.bottom + 1;
        if (!isInside && line.top < line.bottom) faults.push(`"${text}" is cut off, or leaves its panel`);
      }
      if (line.top < line.bottom) lines.push(line);
    }
  }
  for (const [k, a] of lines.entries())
    for (const b of lines.slice(0, k))
      if (
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1
      )
        faults.push(`"${a.text}" overlaps "${b.text}"`);
  for (const panel of document.querySelectorAll('.card'))
    if (panel.getBoundingClientRect().height > innerHeight)
      faults.push(`a panel is taller than the window: ${panel.textContent.slice(0, 40)}`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push('the page scrolls sideways');
  return faults;
}

export const layoutFaultsOf = (page) => page.evaluate(layoutFaults);

/** On a desktop and on a phone. With COOPWAVE_PICTURES set to a folder, both are saved there to be looked at. */
export async function expectTidy(page, name: string) {
  for (const [kind, size] of Object.entries(WINDOWS).toReversed()) {
    await page.setViewportSize(size);
    // The plots follow a new width in the frame after it.
    for (let frame = 0; frame < 3; frame++) await page.evaluate(() => new Promise(requestAnimationFrame));
    const faults = await layoutFaultsOf(page);
    const folder = process.env.COOPWAVE_PICTURES;
    if (folder) await page.screenshot({ path: `${folder}/${name}-${kind}.png`, fullPage: true });
    expect(faults, `${name} on a ${kind}`).toEqual([]);
  }
}
