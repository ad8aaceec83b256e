import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test as anyTest } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { findTool } from '../../../support/tools.ts';

const executablePath = findTool('chromium', 'chromium-browser', 'google-chrome');
const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];
/** Only a guard against hangs, on a busy machine. */
const TIMEOUT_MS = 60_000;
const STEP_MS = 200;

let browser;
beforeAll(async () => {
  if (executablePath) browser = await chromium.launch({ executablePath, args });
});
afterAll(() => browser?.close());

export const test = anyTest.skipIf(!executablePath);

export const eventually = (look) => expect.poll(look, { timeout: TIMEOUT_MS });

/** A page that may log no error, and reach nothing but its own address. */
export async function openPage(url, options = {}) {
  const viewport = { width: 1400, height: 900 };
  const context = await browser.newContext({ viewport, reducedMotion: 'reduce', ...options });
  const page = await context.newPage();
  const trouble = [];
  page.setDefaultTimeout(TIMEOUT_MS);
  page.on('pageerror', (error) => trouble.push(error));
  page.on('console', (message) => /Security Policy/.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || trouble.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  const named = (role, name) => page.getByRole(role, { name, exact: true });
  const panel = (name) => named('region', name).or(named('tabpanel', name));
  return {
    page,
    panel,
    button: (name, within = page) => within.getByRole('button', { name, exact: true }),
    /** Waits for a panel to show some text. */
    shows: (name, text) => eventually(() => panel(name).textContent()).toMatch(text),
  };
}

/** A world on the manual clock, with its dashboard open. */
export async function openDashboard(spec = {}, options = {}) {
  const world = await createWorld({ control: 0, ...spec });
  onTestFinished(() => world.close());
  const opened = await openPage(world.control, options);
  const { page, panel } = opened;
  await page.getByRole('timer').waitFor();
  return {
    ...opened,
    world,
    tool: (name) => page.getByRole('tab', { name }).click(),
    marker: (name) => panel('Map').getByRole('button', { name: new RegExp(`^${name},`) }),
    state: async () => (await fetch(`${world.control}/api/state`)).json(),
    /** Moves the clock until something is on the page. */
    runUntil: (locator) =>
      eventually(() => {
        world.advance(STEP_MS);
        return locator.count();
      }).toBeGreaterThan(0),
  };
}
