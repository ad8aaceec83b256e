import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { expectNear, expectRefusal, linked } from '../../support/gap.ts';
import { devices } from '../../support/world.ts';

const AOA = 0;
const AOD_2_US = 2;
/** Antenna 1 lies along x from antenna 0, and antenna 4 along y. */
const PATTERN = bytes('000104');
const TONE = { cte_length: 20, cte_type: AOA, switching_pattern: PATTERN };

const respond = (host, connection, cte_types = 7) =>
  host.call('cte_transmitter_enable_cte_response', { connection, cte_types, switching_pattern: PATTERN });
const sample = (host, connection, changes = {}) =>
  host.call('cte_receiver_start_iq_sampling', {
    connection,
    interval: 0,
    ...TONE,
    slot_durations: 2,
    ...changes,
  });

/**
 * The direction of the other radio in degrees, as the array sees it. With 2 µs slots on 1M the tone makes a
 * whole turn between samples, so the phases after the last reference sample differ by geometry alone.
 */
function bearing(samples) {
  const phase = (n) => Math.atan2(samples.readInt8(2 * n + 1), samples.readInt8(2 * n));
  const lead = (n) => Math.atan2(Math.sin(phase(n) - phase(7)), Math.cos(phase(n) - phase(7)));
  return (Math.atan2(lead(9), lead(8)) * 180) / Math.PI;
}

const at = (degrees) => ({
  position: [3 * Math.cos((degrees * Math.PI) / 180), 3 * Math.sin((degrees * Math.PI) / 180)],
});

describe('on a connection', () => {
  test.each([-120, 0, 35, 150])('the samples give the angle of arrival from %i°', async (degrees) => {
    const { central, peripheral, c, p } = await linked({}, at(degrees));
    await respond(peripheral, p);
    await sample(central, c);
    const report = await central.waitFor('cte_receiver_iq_report');
    expect(report).toMatchObject({
      status: 0,
      packet_type: 0,
      handle: c,
      phy: 1,
      cte_type: AOA,
      slot_durations: 2,
      completeness: 0,
    });
    expectNear(bearing(report.samples), degrees, 1);
  });

  test('the samples give the angle of departure, to a peripheral too', async () => {
    const { central, peripheral, c, p } = await linked({}, at(70));
    await respond(central, c);
    await sample(peripheral, p, { cte_type: AOD_2_US, switching_pattern: bytes('') });
    expectNear(bearing((await peripheral.waitFor('cte_receiver_iq_report')).samples), 70, 1);
  });

  test.each([
    [20, 1, 82],
    [20, 2, 45],
    [2, 2, 9],
  ])(
    'a tone of length %i in %i µs slots gives one report of %i samples',
    async (cte_length, slot_durations, count) => {
      const { world, central, peripheral, c, p } = await linked();
      await respond(peripheral, p);
      await sample(central, c, { cte_length, slot_durations });
      world.advance(2000);
      expect(central.take('cte_receiver_iq_report').map(({ samples }) => samples.length / 2)).toEqual([
        count,
      ]);
    },
  );

  test('requests repeat every few events until they are stopped', async () => {
    const { world, central, peripheral, c, p } = await linked();
    await respond(peripheral, p);
    await sample(central, c, { interval: 4 });
    world.advance(1000);
    const counters = central.take('cte_receiver_iq_report').map(({ event_counter }) => event_counter);
    expect(counters.map((counter) => counter - counters[0])).toEqual([0, 4, 8, 12, 16]);
    await central.call('cte_receiver_stop_iq_sampling', { connection: c });
    world.advance(1000);
    expect(central.take('cte_receiver_iq_report')).toEqual([]);
  });

  test.each(['central', 'peripheral'])('a %s can sample in every connection event', async (role) => {
    const { world, central, peripheral, c, p } = await linked();
    const [sampler, responder] = role === 'central' ? [central, peripheral] : [peripheral, central];
    await respond(responder, role === 'central' ? p : c);
    await sample(sampler, role === 'central' ? c : p, { interval: 1 });
    world.advance(1000);
    expect(sampler.take('cte_receiver_iq_report')).toHaveLength(20);
  });

  test('a peer refuses a type that it has not enabled, and all types once it has disabled them', async () => {
    const { central, peripheral, c, p } = await linked();
    const reportFor = async (cte_type) => {
      await sample(central, c, { cte_type });
      return central.waitFor('cte_receiver_iq_report');
    };
    await respond(peripheral, p, 1 << AOA);
    expect(await reportFor(AOD_2_US)).toMatchObject({ status: 0x0220, handle: c, samples: bytes('') });
    expect((await reportFor(AOA)).status).toBe(0);
    await peripheral.call('cte_transmitter_disable_cte_response', { connection: p });
    expect((await reportFor(AOA)).status).toBe(0x0220);
  });

  test('the Coded PHY carries no tone', async () => {
    const { central, c } = await linked();
    await central.call('le_connection_set_phy', { connection: c, phy: 4 });
    await central.waitFor('le_connection_phy_status');
    await expectRefusal(sample(central, c), 'command_disallowed', 'Coded');
  });
});

describe('in a radio test', () => {
  const TX = { packet_type: 0, length: 37, channel: 5, phy: 1 };

  async function prepared() {
    const { world, hosts } = devices({}, at(-50));
    const [receiver, sender] = hosts;
    await receiver.call('cte_receiver_set_dtm_parameters', { ...TONE, slot_durations: 2 });
    await sender.call('cte_transmitter_set_dtm_parameters', TONE);
    const reports = async () => {
      await receiver.call('test_dtm_rx', { channel: 5, phy: 1 });
      await sender.call('test_dtm_tx', TX);
      world.advance(10);
      return receiver.take('cte_receiver_iq_report');
    };
    return { receiver, sender, reports };
  }

  test('the samples give the angle of arrival', async () => {
    const [report] = await (await prepared()).reports();
    expect(report).toMatchObject({ status: 0, packet_type: 2, channel: 5 });
    expectNear(bearing(report.samples), -50, 1);
  });

  test.each([
    ['receiver', 'cte_receiver_clear_dtm_parameters', {}],
    ['receiver', 'cte_receiver_set_dtm_parameters', { ...TONE, cte_length: 0, slot_durations: 1 }],
    ['sender', 'cte_transmitter_clear_dtm_parameters', {}],
    ['sender', 'cte_transmitter_set_dtm_parameters', { ...TONE, cte_length: 0 }],
  ])('the %s turns the tone off with %s', async (role, command, params) => {
    const bench = await prepared();
    await bench[role].call(command, params);
    expect(await bench.reports()).toEqual([]);
  });

  test('the Coded PHY carries no tone', async () => {
    const { receiver, sender } = await prepared();
    await expectRefusal(sender.call('test_dtm_tx', { ...TX, phy: 3 }), 'command_disallowed', 'Coded');
    await expectRefusal(receiver.call('test_dtm_rx', { channel: 5, phy: 4 }), 'command_disallowed', 'Coded');
  });
});
