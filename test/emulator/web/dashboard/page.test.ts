import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished } from 'vitest';
import { DEMO_PEERS } from '../../../../emulator/cli/demo-world.ts';
import { createWorld } from '../../../../emulator/index.ts';
import { writeTracePage } from '../../../../emulator/web/viewer/write-page.ts';
import { connect } from '../../../support/world.ts';
import { edit, recordFailure } from '../viewer/record.ts';
import { eventually, openDashboard, openPage, test } from './browser.ts';

const PAIR = {
  devices: [
    { name: 'dut', position: [0, 0] },
    { name: 'other', position: [3, 0] },
  ],
};
const MARKUP = '<img src=x onerror=a>';

describe('the map', () => {
  test('shows who advertises and scans', async () => {
    const { world, button, shows } = await openDashboard(PAIR);
    await world.host('other').call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    await world.host().call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    await button('other, device, advertising').waitFor();
    await button('dut, device, scanning').waitFor();
    await shows('Map', '1 advertising1 scanning0 links');
  });

  test('weakens the link of a node that is dragged away, until it drops', async () => {
    const { world, page, panel, marker, shows, state } = await openDashboard(PAIR);
    await marker('dut').click();
    await connect(world.host(), world.host('other'));
    const link = page.getByRole('img', { name: 'Link from dut to other' });
    const signal = () => link.getAttribute('aria-label');
    await eventually(() => signal()).toMatch(/: −44 dBm$/);

    const map = await panel('Map').boundingBox();
    const { x, y, width, height } = await marker('other').boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + 75, y + height / 2, { steps: 3 });
    await eventually(() => signal()).toMatch(/: −(4[5-9]|[5-8]\d) dBm$/);
    await page.mouse.move(map.x + map.width - 5, y + height / 2, { steps: 3 });
    await page.mouse.up();
    await eventually(() => signal()).toMatch('100% lost');
    expect((await state()).devices[1].position[0]).toBeGreaterThan(400);

    world.advance(5000);
    await link.waitFor({ state: 'detached' });
    await shows('Sequence', /at dut.*le_connection_closed.*connection_timeout/);
  });

  test('selects with a click, which moves nothing, and also with the keyboard, whose arrows do', async () => {
    const { page, marker, shows, state } = await openDashboard(PAIR);
    await marker('other').click();
    await shows('Sequence', 'at other');
    await page.reload();
    await shows('Sequence', 'at other');
    await marker('dut').focus();
    await page.keyboard.press('Enter');
    await shows('Sequence', 'at dut');
    expect((await state()).devices.map(({ position }) => position)).toEqual([
      [0, 0],
      [3, 0],
    ]);

    await page.keyboard.press('Tab');
    for (let presses = 0; presses < 4; presses++) await page.keyboard.press('Shift+ArrowRight');
    await eventually(async () => (await state()).devices[1].position).toEqual([1000, 0]);
  });

  test('keeps the labels of the demo apart on a small laptop, and zooms and pans', async () => {
    const { world, page, button, marker, shows } = await openDashboard(
      { devices: [{ name: 'dut', position: [0, 0] }], peers: DEMO_PEERS },
      { viewport: { width: 1366, height: 650 } },
    );
    world.advance(5000);
    await shows('Map', /gardener.*dBm/);
    const boxes = await page
      .locator('.labels text, .marker')
      .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const overlap = (a, b) =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);

    const xOf = async (name) => (await marker(name).boundingBox()).x;
    const apart = async () => (await xOf('heart-rate')) - (await xOf('thermometer'));
    const [apartBefore, { x, y }] = [await apart(), await marker('dut').boundingBox()];
    await page.mouse.move(x + 13, y - 15);
    await page.mouse.wheel(0, -300);
    await eventually(apart).toBeCloseTo(2 * apartBefore, 0);
    await page.mouse.down();
    await page.mouse.move(x + 63, y - 15);
    await page.mouse.up();
    await eventually(() => xOf('dut')).toBeCloseTo(x + 50, -1);
    await button('Show the whole map').click();
    await eventually(() => xOf('dut')).toBe(x);
  });

  test('draws 1000 beacons without an element for each, and any of them can be chosen', async () => {
    const { world, page, panel, marker, shows } = await openDashboard({
      peers: [{ name: 'tag', kind: 'beacon', count: 1000 }],
    });
    world.advance(1000);
    await shows('Map', '1000 advertising');
    expect(await panel('Map').locator('*').count()).toBeLessThan(60);
    await page.getByLabel('Selected node').selectOption('tag-777');
    const { x, y, width, height } = await marker('tag-777').boundingBox();
    await shows('Advertising sets', 'Set 0');
    await marker('dut').press('Enter');
    await marker('tag-777').waitFor({ state: 'detached' });
    await page.mouse.click(x + width / 2, y + height / 2);
    await shows('Sequence', 'at tag-');
  });
});

describe('the sequence chart', () => {
  test('decodes host and air, gives the reason for a refusal, and filters', async () => {
    const { world, page, panel, button, shows } = await openDashboard(PAIR, {
      viewport: { width: 1400, height: 1400 },
    });
    await page.getByLabel('Selected node').selectOption('dut');
    const titles = () => panel('Sequence').locator('li strong').allTextContents();
    await connect(world.host(), world.host('other'));
    await world.host().attempt('flash_ps_load', { key: 0x4000 });
    await shows('Sequence', /CONNECT_IND\s*to other.*ATT_EXCHANGE_MTU_REQ/);
    await shows('Sequence', 'nothing is stored under key 0x4000');

    await button('Problems').click();
    await eventually(titles).toEqual(['flash_ps_load']);
    await button('Problems').click();
    await page.getByLabel('Filter by text').fill('MTU');
    await eventually(titles).toContain('gatt_mtu_exchanged');
    await button('ATT').click();
    await eventually(titles).toEqual(['gatt_mtu_exchanged']);
  });

  test('keeps to the latest row, but holds still while it is scrolled back or a row is open', async () => {
    const { world, page, panel, button, shows } = await openDashboard();
    const messages = page.getByRole('listbox', { name: 'Messages' });
    const rows = messages.getByRole('option');
    for (let calls = 0; calls < 100; calls++) await world.host().call('system_hello');
    await shows('Sequence', 'system_hello');
    await messages.hover();
    await page.mouse.wheel(0, -100_000);
    await rows.filter({ hasText: 'system_boot' }).click();
    await shows('Selected row', /system_boot.*minor13/);
    expect(await rows.count()).toBeLessThan(50);

    await world.host().call('flash_ps_save', { key: 0x4000, value: Buffer.from([1]) });
    await shows('Store', '0x4000');
    await messages.press('End');
    await shows('Selected row', 'system_hello');
    await button('Follow the latest').click();
    await eventually(() => rows.last().textContent()).toMatch('flash_ps_save');
    expect(await panel('Selected row').count()).toBe(0);
  });
});

test("a device's panel has its sets, connections, values, bonds, timers and store", async () => {
  const { world, marker, shows } = await openDashboard(PAIR);
  await marker('dut').click();
  const [host, other] = [world.host(), world.host('other')];
  for (const each of [host, other]) await each.call('sm_set_bondable_mode', { bondable: 1 });
  const { c } = await connect(host, other);
  await host.call('sm_increase_security', { connection: c });
  await host.waitFor('sm_bonded');
  await host.call('le_gap_start_advertising', { handle: 1, discover: 2, connect: 0 });
  await host.call('hardware_set_soft_timer', { time: 65536, handle: 7, single_shot: 0 });
  await host.call('flash_ps_save', { key: 0x4001, value: Buffer.from('c0ffee', 'hex') });

  await shows('Advertising sets', /Set 1.*100 ms.*general discoverable.*02 01 06/);
  await shows('Connections', /other−44 dBm.*as central.*encrypted, bonded.*MTU 247/);
  await shows('GATT values', '11Device Name"BLE Device"');
  await shows('Bonds', /otherbonding \d+ · Secure Connections/);
  await shows('Timers', 'Timer 7every 2 s · due in 2.000 s');
  await shows('Store', /of 2048 bytes.*bonding.*0x4001 user key11 bytesc0 ff ee/);
});

describe('the phone', () => {
  const withPhone = (peer) => ({ peers: [{ name: 'phone', kind: 'phone' }, peer] });

  async function connected(peer, name = peer.name) {
    const dashboard = await openDashboard(withPhone(peer));
    const { button, runUntil } = dashboard;
    await button('Scan').press('Enter');
    await runUntil(button(`Connect to ${name}`));
    await button(`Connect to ${name}`).press('Enter');
    await runUntil(button('Browse'));
    // The button that had the focus has gone.
    await dashboard.page.keyboard.press('Tab');
    await dashboard.page.keyboard.press('Enter');
    await runUntil(dashboard.page.getByRole('group', { name: 'Device Name' }));
    return { ...dashboard, characteristic: (name) => dashboard.page.getByRole('group', { name }) };
  }

  test('scans, connects, browses, reads, subscribes, writes and leaves, all by keyboard', async () => {
    const { page, button, runUntil, characteristic } = await connected({ name: 'echo', kind: 'echo' });
    const [name, rx, tx] = ['Device Name', 'Serial RX', 'Serial TX'].map(characteristic);
    await button('Read', name).press('Enter');
    await runUntil(name.getByText('"echo"'));
    await button('Subscribe', tx).press('Enter');
    await runUntil(button('Unsubscribe', tx));
    await rx.getByLabel('Value to write').fill('hello');
    await page.keyboard.press('Enter');
    await runUntil(tx.getByText('"hello"'));

    await rx.getByLabel('Format').selectOption('hex');
    await button('Write', rx).press('Enter');
    await eventually(() => page.getByRole('alert').textContent()).toMatch('must be bytes in hex');
    await button('Dismiss').press('Enter');
    await page.getByRole('alert').waitFor({ state: 'detached' });
    await button('Disconnect').press('Enter');
    await runUntil(button('Scan'));
  });

  test('says why it is refused, and pairs with a passkey', async () => {
    const { page, panel, button, runUntil, characteristic } = await connected({
      ...{ name: 'freezer', kind: 'thermometer', celsius: -18.5 },
      ...{ requires: ['authenticated'], pairing: { passkey: 4711 } },
    });
    const temperature = characteristic('Temperature Measurement');
    await button('Subscribe', temperature).click();
    await runUntil(panel('Phone').getByText('insufficient_authentication'));
    await button('Pair').click();
    await runUntil(page.getByLabel('Passkey'));
    await page.getByLabel('Passkey').fill('004711');
    await button('Confirm').click();
    await runUntil(panel('Phone').getByText('bonded'));
    await button('Subscribe', temperature).click();
    await runUntil(temperature.getByText('-18.5 °C'));
  });

  test('shows a name from the air as text, as every panel does', async () => {
    const peer = { name: 'odd', kind: 'thermometer', deviceName: MARKUP };
    const { page, marker, button, runUntil, shows } = await connected(peer, MARKUP);
    await shows('Phone', MARKUP);
    await button('Disconnect').click();
    await runUntil(button('Scan'));
    await marker('odd').press('Enter');
    for (const name of ['Advertising sets', 'GATT values']) await shows(name, MARKUP);
    await runUntil(page.getByRole('listbox', { name: 'Messages' }).getByText('<img'));
    expect(await page.locator('main img').count()).toBe(0);
  });
});

test('the console sends a command in the dialect of a free device, with seven tabs open, and its errors fade', async () => {
  const { world, page, button, shows } = await openDashboard({ devices: [{ name: 'dut', api: '9.0' }] });
  // Seven pages of one browser share its six connections to the server.
  for (let tabs = 1; tabs < 7; tabs++) await (await page.context().newPage()).goto(world.control);
  await page.getByLabel('Find a command').fill('nvm save');
  await page.getByLabel('key uint16').fill('0x4001');
  await page.getByLabel('value uint8array').fill('"hi"');
  await shows('Console', /value: .*in hex or as "text"/);
  await button('Send').click();
  await shows('Console', /nvm_saveresult\w+ \(0x0000\)/);
  await shows('Store', /0x4001.*68 69/);
  await page.getByLabel('Find a command').fill('nvm_load');
  await button('Send').click();
  await shows('Console', /nvm_loadresult\w+ \(0x(?!0000)/);

  await page.clock.install();
  await page.getByLabel('key uint16').fill('many');
  await button('Send').click();
  await eventually(() => page.getByRole('alert').textContent()).toMatch('params.key');
  await page.clock.fastForward(10_000);
  await page.getByRole('alert').waitFor({ state: 'detached' });

  world.host();
  await eventually(() => button('Send').isDisabled()).toBe(true);
});

test('the clock pauses, steps, changes speed and resumes', async () => {
  const { world, page, button, state } = await openDashboard({ clock: 'real' });
  await button('Pause').click();
  await button('Resume').waitFor();
  const { timeUs } = await state();
  await page.getByLabel('Length of a step').selectOption('10 s');
  await button('Step').click();
  await eventually(async () => (await state()).timeUs - timeUs).toBe(10e6);
  await eventually(() => page.getByRole('timer').textContent()).toBe(`${(world.timeMs / 1000).toFixed(3)} s`);
  await page.getByLabel('Speed').selectOption('10×');
  await button('Resume').click();
  await eventually(async () => (await state()).clock).toEqual({ mode: 'real', speed: 10, paused: false });
});

test('each fault button sets a fault, and one that lasts can be removed', async () => {
  const { world, page, panel, tool, button, shows } = await openDashboard();
  await tool('Phone');
  await shows('Phone', 'This world has no phone');
  await tool('Faults');
  await button('Fail next command').click();
  await shows('Faults', 'at dut; has not struck');
  await button('Remove fault 1').click();
  await button('Remove fault 1').waitFor({ state: 'detached' });
  expect((await world.host().attempt('system_hello')).result).toBe(0);

  const buttons = await panel('Faults').getByRole('button').all();
  for (const [index, each] of buttons.entries()) {
    const [response] = await Promise.all([page.waitForResponse('**/api/faults'), each.press('Enter')]);
    expect(await response.json()).toEqual({ id: index + 2 });
  }
});

test('a lost server is shown, and a new world on its port is picked up', async () => {
  const { world, page, marker } = await openDashboard();
  await world.close();
  await eventually(() => page.getByRole('alert').textContent()).toMatch('not answering');
  const next = await createWorld({
    control: Number(new URL(world.control).port),
    devices: [{ name: 'new' }],
  });
  onTestFinished(() => next.close());
  await marker('new').waitFor();
  expect([await marker('dut').count(), await page.getByRole('alert').count()]).toEqual([0, 0]);
});

test("it follows the system's theme until told otherwise, remembers that, and fits a narrow window", async () => {
  const { page, button } = await openDashboard(
    { devices: [{ name: 'W'.repeat(64), tcp: 0 }] },
    { colorScheme: 'dark', viewport: { width: 340, height: 640 } },
  );
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  expect(await isDark()).toBe(true);
  await button('Switch between light and dark').click();
  await page.reload();
  await page.getByRole('timer').waitFor();
  expect(await isDark()).toBe(false);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
});

describe('the trace viewer', () => {
  async function openViewer(trace) {
    await writeTracePage(trace, `${trace}.html`, { output: MARKUP });
    return openPage(pathToFileURL(`${trace}.html`).href, { viewport: { width: 1366, height: 650 } });
  }

  test('opens a failed run at its first problem, with the verdict and the state at each row', async () => {
    const { page, button, shows } = await openViewer(await recordFailure());
    await shows('Verdict', /flash_ps_save.*Problems 2.*<img src=x onerror=a>/);
    await shows('Selected row', 'Fault 1');
    await button('Next problem').click();
    await shows('Selected row', /flash_ps_save.*ps_store_full/);
    await shows('Its command', 'key16385 (0x4001)');
    await shows('State', /phone.*0x4000/);
    await page.waitForURL(/#\d+$/);
    await page.getByRole('listbox').press('Home');
    await shows('Connections', 'none');
    await page.getByLabel('Whose state').selectOption('odd');
    await page.getByRole('listbox').press('End');
    await shows('Advertising sets', '<img src=x>');
    expect(await page.locator('main img').count()).toBe(0);
  });

  test('keeps markup in any part of a trace as text', async () => {
    const trace = await recordFailure();
    const text = `</script><!--<script>${MARKUP}`;
    const lines = [
      { kind: 'event', node: 'dut', name: text, params: { [text]: text }, why: text },
      { kind: 'mistake', node: text, rule: text, why: text },
      { kind: 'end', verdict: { passed: false, checks: [{ name: text, status: 'failed', why: text }] } },
    ].map((line) => JSON.stringify({ timeUs: 4e6, ...line }));
    edit(trace, (old) => old.replace(/.*"kind":"end".*/, lines.join('\n')));
    const { page, panel, shows } = await openViewer(trace);
    await panel('Problems').getByRole('button').nth(2).click();
    for (const name of ['Verdict', 'Sequence', 'Selected row']) await shows(name, text);
    expect(await page.locator('main :is(img, script)').count()).toBe(0);
  });

  test('holds only the rows in view, however many there are', async () => {
    const trace = await recordFailure();
    const note = (_, index) =>
      `{"timeUs":${4e6 + index},"node":"dut","kind":"note","why":"number ${index < 500 ? 0 : index}"}\n`;
    edit(trace, (text) => text.replace(/.*"kind":"end".*/, Array.from({ length: 100_000 }, note).join('')));
    const { page, shows } = await openViewer(trace);
    await page.getByRole('listbox').press('End');
    await shows('Sequence', 'number 99999');
    await shows('State', 'is not known at this row');
    await shows('Notes', /100000.*×500.*number 0.*and 99401 more/);
    expect(await page.getByRole('listbox').getByRole('option').count()).toBeLessThan(50);
  });
});
