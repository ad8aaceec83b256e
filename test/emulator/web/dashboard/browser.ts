import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test as anyTest } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { findTool } from '../../../support/tools.ts';

const executablePath = findTool('chromium', 'chromium-browser', 'google-chrome');
const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];
/** Only a guard against hangs, on a busy machine. */
const PATIENCE_MS = 60_000;
const STRIDE_MS = 200;

let browser;
beforeAll(async () => {
  if (executablePath) browser = await chromium.launch({ executablePath, args });
});
afterAll(() => browser?.close());

export const test = anyTest.skipIf(!executablePath);

export const eventually = (look) => expect.poll(look, { timeout: PATIENCE_MS });

/** A world on the manual clock, with its dashboard open. No test may log an error or reach another server. */
export async function openDashboard(spec = {}, options = {}) {
  const world = await createWorld({ control: 0, ...spec });
  const viewport = { width: 1400, height: 900 };
  const page = await browser.newPage({ viewport, reducedMotion: 'reduce', ...options });
  const trouble = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on('pageerror', (error) => trouble.push(error));
  page.on('console', (message) => /Security Policy/.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.url().startsWith(world.control) || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    await world.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(world.control);
  await page.getByRole('timer').waitFor();

  const panel = (name) => page.getByRole('region', { name, exact: true });
  return {
    world,
    page,
    panel,
    button: (name, within = page) => within.getByRole('button', { name, exact: true }),
    marker: (name) => panel('Map').getByRole('button', { name: new RegExp(`^${name},`) }),
    /** Waits for a panel to show some text. */
    shows: (name, text) => eventually(() => panel(name).textContent()).toMatch(text),
    state: async () => (await fetch(`${world.control}/api/state`)).json(),
    /** Moves the clock until something is on the page. */
    runUntil: (locator) =>
      eventually(() => {
        world.advance(STRIDE_MS);
        return locator.count();
      }).toBeGreaterThan(0),
  };
}
