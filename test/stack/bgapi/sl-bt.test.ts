/** What sl_bt has of its own on the serial link: its versions, its order of output and its bootloader. */
import { describe, expect, test } from 'vitest';
import { blankParams } from '../../../stack/bgapi/params.ts';
import { RELEASES } from '../../../stack/bgapi/sl-bt/releases.ts';
import { dialectOf } from '../../../stack/dialects.ts';
import { APIS, connect, devices, named, observed, rawHost, simulate } from '../../support/world.ts';
import { image, pieces, withFlippedBit } from '../dfu/image.ts';

function raw(api: string, device = {}) {
  const world = simulate({ devices: [{ name: 'dut', api, ...device }] });
  return { world, host: rawHost(world), mistakes: observed(world, 'mistake') };
}

function typed(api = '9.0') {
  const { world, hosts } = devices({ api });
  return { world, host: hosts[0] };
}

describe('a version', () => {
  test.each([
    ['3.3', { major: 3, minor: 3, patch: 2, build: 406, hash: 0x51355ce0 }],
    [5, { major: 5, minor: 1, patch: 4, build: 245, hash: 0xeed4614c }],
    ['7.0.1', { major: 7, minor: 0, patch: 1, build: 206, hash: 0x5b562c1a }],
    ['9.0.0', { major: 9, minor: 0, patch: 0, build: 190, hash: 0x79ba4a1c }],
    [11, { major: 11, minor: 0, patch: 1, hash: 0x0e13429e }],
  ])('%s boots as its release does', async (api, version) => {
    const { host } = typed(api);
    expect(await host.reset()).toMatchObject({ ...version, bootloader: 0x03000000, hw: 0x0101 });
    expect(await host.call('system_get_version')).toMatchObject(version);
  });

  test.each(RELEASES)('%s gives each message an id of its own, and reads back what it writes', (release) => {
    const { messages } = dialectOf(release);
    for (const kind of ['command', 'event']) {
      for (const name of messages.namesOf(kind)) {
        const params = blankParams(messages.fieldsOf({ kind, name }));
        expect(messages.decode(kind, messages.encode({ kind, name, params }))).toMatchObject({
          name,
          params,
        });
      }
    }
  });

  test.each([
    ['3.3', { master: 1 }, { txsize: 251 }, 0],
    ['6.0', { role: 1, sync: 0xffff }, { txsize: 27 }, 1],
    ['9.0', { role: 1, sync: 0xffff }, {}, 1],
  ])('%s reports a new link in its own events and layouts', async (api, opened, parameters, dataLengths) => {
    const { world, hosts } = devices({ api }, {});
    const seen = observed(world, 'event');
    const link = await connect(...hosts);
    world.advance(1000);
    const own = (name: string) => seen.filter((event) => event.node === 'd0' && event.name === name);
    expect(link.opened).toMatchObject(opened);
    expect(own('connection_parameters').at(-1).params.txsize).toBe(parameters.txsize);
    expect(own('connection_data_length').length > 0).toBe(dataLengths > 0);
  });

  test('a command that is not emulated is named, and answered in its full layout', async () => {
    const { world, host } = typed();
    const responses = observed(world, 'response');
    const answer = await host.attempt('cs_read_local_supported_capabilities');
    expect(answer).toMatchObject({ result: 0x000f, num_config: 0, num_antennas: 0 });
    expect(responses[0].why).toMatch(/not emulated/);
  });

  test.each([
    ['2.13', '2000011f', 'It is system_reboot of sl_bt', '--api 9.0'],
    ['7.0', '2000011f', 'It is system_reboot of another version', '--api 9.0'],
    ['11', '2001010100', 'of another version, or system_reset of 2.13', 'such as --api 9.0'],
    ['9.0', '200303140002 02', 'It is le_gap_start_advertising of 2.13', '--api 2.13'],
  ])('a %s device tells a host that sends %s which API to ask for', (api, frame, whose, flag) => {
    const { host, mistakes } = raw(api);
    host.send(frame);
    expect(mistakes[0].why).toContain(whose);
    expect(mistakes[0].why).toContain(flag);
  });
});

describe('the framing', () => {
  test('lets a response overtake waiting scan reports, and counts those that memory could not hold', async () => {
    const world = simulate({
      devices: [{ name: 'dut', api: '9.0', baud: 9600 }],
      peers: [{ name: 'crowd', kind: 'beacon', count: 60 }],
    });
    const host = world.host();
    await host.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
    world.advance(3000);
    const askedUs = world.clock.nowUs;
    await host.call('scanner_stop');
    expect(world.clock.nowUs - askedUs).toBeLessThan(150_000);
    const { num_buffers_discarded } = await host.waitFor(
      'system_resource_exhausted',
      {},
      { timeoutMs: 20_000 },
    );
    expect(num_buffers_discarded).toBeGreaterThan(0);
  });
});

describe('the bootloader', () => {
  test.each([
    ['a good image', image(), 0, 'system_boot'],
    ['a damaged one', withFlippedBit(image(), 200), 0x0046, 'dfu_boot'],
  ])('takes %s', async (_, file, result, boot) => {
    const { host } = typed();
    await host.call('user_reset_to_dfu');
    expect(await host.waitFor('dfu_boot')).toEqual({ version: 0x03000000 });
    await host.call('dfu_flash_set_address', { address: 0 });
    for (const data of pieces(file, 48)) await host.attempt('dfu_flash_upload', { data });
    expect((await host.attempt('dfu_flash_upload_finish')).result).toBe(result);
    await host.call('system_reboot');
    await expect(host.waitFor(boot)).resolves.toBeDefined();
  });
});

test('a 2.13 receiver counts the test packets of an sl_bt transmitter', async () => {
  const { world, hosts } = devices({ api: '9.0' }, {});
  const [sender, receiver] = hosts;
  await receiver.call('test_dtm_rx', { channel: 3, phy: 1 });
  await sender.call('test_dtm_tx_v4', { packet_type: 0, length: 20, channel: 3, phy: 1, power_level: 0 });
  world.advance(100);
  for (const host of hosts) await host.call('test_dtm_end');
  world.advance(10);
  const [sent, heard] = hosts.map((host) => host.take('test_dtm_completed').at(-1).number_of_packets);
  expect(heard).toBeGreaterThan(100);
  expect(heard).toBeLessThanOrEqual(sent);
});

test.each(APIS)('on %s, a poll of a closed link is no mistake, and a quick retry is one', async (api) => {
  const { world, host } = typed(api);
  const mistakes = observed(world, 'mistake');
  for (const [pauseMs, rules] of [
    [1000, []],
    [1, ['repeated-refusal']],
  ]) {
    for (let tries = 0; tries < 6; tries++) {
      await host.attempt(named(host, 'connection_close'), { connection: 1 });
      world.advance(pauseMs);
    }
    expect(mistakes.map(({ rule }) => rule)).toEqual(rules);
  }
});
