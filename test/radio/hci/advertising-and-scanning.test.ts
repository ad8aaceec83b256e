import { describe, expect, test } from 'vitest';
import { CENTRAL, CONTROLLER, createConnection, GECKO, geckoAndPort, hex, twoPorts, wire } from './host.ts';

const content = (bytes: string) => (bytes.length / 2).toString(16).padStart(2, '0') + bytes.padEnd(62, '0');
const advertising = ({
  type = '00',
  own = '00',
  filter = '00',
  interval = '2000 2000',
  map = '07',
  peer = '00 000000000000',
} = {}) => `${interval} ${type} ${own} ${peer} ${map} ${filter}`;

async function observing() {
  const all = geckoAndPort();
  await all.gecko.call('le_gap_set_discovery_type', { phys: 1, scan_type: 1 });
  await all.gecko.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  /** The distinct packets heard in the next second, as type and data. */
  function heard() {
    all.gecko.take('le_gap_scan_response');
    all.world.advance(1000);
    const reports = all.gecko.take('le_gap_scan_response');
    return [
      ...new Set(reports.map(({ packet_type, data }) => `${packet_type} ${data.toString('hex')}`)),
    ].sort();
  }
  return { ...all, heard };
}

describe('advertising', () => {
  test('carries its data and scan response, follows a change, and stops', async () => {
    const { hci, heard } = await observing();
    hci.command(0x2006, advertising());
    hci.command(0x2008, content('020106'));
    hci.command(0x2009, content('020941'));
    hci.command(0x200a, '01');
    expect(heard()).toEqual(['0 020106', '4 020941']);
    hci.command(0x2008, content('020104'));
    expect(heard()).toEqual(['0 020104', '4 020941']);
    hci.command(0x200a, '00');
    expect(heard()).toEqual([]);
  });

  test.each([
    ['scannable', '02', ['2 ', '4 ']],
    ['neither scannable nor connectable', '03', ['3 ']],
  ])('can be %s', async (_, type, packets) => {
    const { hci, heard } = await observing();
    hci.command(0x2006, advertising({ type }));
    hci.command(0x200a, '01');
    expect(heard()).toEqual(packets);
  });

  test('with a filter on scan requests answers no stranger', async () => {
    const { hci, heard } = await observing();
    hci.command(0x2006, advertising({ filter: '01' }));
    hci.command(0x200a, '01');
    expect(heard()).toEqual(['0 ']);
  });

  test('uses a random address once there is one, which cannot change meanwhile', async () => {
    const { hci, gecko } = await observing();
    hci.command(0x2006, advertising({ own: '01' }));
    expect(hci.attempt(0x200a, '01')).toBe('12');
    hci.command(0x2005, wire('c1:02:03:04:05:06'));
    hci.command(0x200a, '01');
    expect(await gecko.waitFor('le_gap_scan_response')).toMatchObject({
      address: 'c1:02:03:04:05:06',
      address_type: 1,
    });
    expect(hci.attempt(0x2005, wire('c1:00:00:00:00:01'))).toBe('0c');
    expect(hci.attempt(0x2006, advertising())).toBe('0c');
  });

  test.each([
    ['an interval under 20 ms', { interval: '1f00 2000' }, '12'],
    ['intervals in the wrong order', { interval: '4000 2000' }, '12'],
    ['no channel', { map: '00' }, '12'],
    ['a target of an unknown type', { type: '01', peer: '02 000000000000' }, '12'],
  ])('with %s is refused', (_, settings, status) => {
    expect(geckoAndPort().hci.attempt(0x2006, advertising(settings))).toBe(status);
  });

  test('with the accept list lets in only a central that is on it, and then stops', async () => {
    const { world, hci, gecko } = geckoAndPort();
    hci.command(0x2006, advertising({ filter: '02' }));
    hci.command(0x200a, '01');
    const connect = () =>
      gecko.call('le_gap_connect', { address: CONTROLLER, address_type: 0, initiating_phy: 1 });
    await connect();
    await gecko.waitFor('le_connection_closed', { reason: 0x023e });
    expect(hci.take('3e01')).toEqual([]);
    expect(hci.attempt(0x2011, `00 ${wire(GECKO)}`)).toBe('0c');

    hci.command(0x200a, '00');
    hci.command(0x2011, `00 ${wire(GECKO)}`);
    hci.command(0x200a, '01');
    await connect();
    expect(hci.next('3e01')).toBe(hex(`00 0100 01 00 ${wire(GECKO)} 2800 0000 6400 00`));
    expect(world.node('hci').radio.advertising).toBe(false);
  });
});

describe('directed advertising', () => {
  function directedTo(peer: string, type = '04') {
    const all = twoPorts();
    all.peripheral.command(0x2006, advertising({ type, peer }));
    all.peripheral.command(0x200a, '01');
    return all;
  }

  test.each(['01', '04'])('of type %s is reported to its target, who connects', (type) => {
    const { central, peripheral } = directedTo(`00 ${wire(CENTRAL)}`, type);
    central.command(0x200c, '01 01');
    expect(central.next('3e02')).toMatch(new RegExp(hex(`^01 01 00 ${wire(CONTROLLER)} 00 ..$`)));
    central.command(0x200d, createConnection(CONTROLLER));
    expect(peripheral.next('3e01')).toMatch(hex(`00 0100 01 00 ${wire(CENTRAL)}`));
  });

  test('means nothing to anyone else, and at a high duty cycle times out after 1.28 s', () => {
    const { world, central, peripheral } = directedTo(`00 ${wire(GECKO)}`, '01');
    central.command(0x200c, '01 00');
    central.command(0x200d, createConnection(CONTROLLER));
    world.advance(1270);
    expect([central.take('3e02'), central.take('3e01'), peripheral.take('3e01')]).toEqual([[], [], []]);
    world.advance(20);
    expect(peripheral.take('3e01')).toEqual([hex(`3c 0000 01 ${'00'.repeat(14)}`)]);
    peripheral.command(0x2006, advertising());
  });

  test('to a private address is reported with that address, to a host that asks for it', () => {
    const target = `01 ${wire('41:02:03:04:05:06')}`;
    const { central } = directedTo(target);
    central.command(0x200b, '00 1000 1000 00 02');
    central.command(0x200c, '01 01');
    expect(central.next('3e0b')).toMatch(hex(`01 01 00 ${wire(CONTROLLER)} ${target}`));
  });

  test('brings a Gecko that is trying to connect', async () => {
    const { hci, gecko } = geckoAndPort();
    await gecko.call('le_gap_connect', { address: CONTROLLER, address_type: 0, initiating_phy: 1 });
    hci.command(0x2006, advertising({ type: '01', peer: `00 ${wire(GECKO)}` }));
    hci.command(0x200a, '01');
    expect(await gecko.waitFor('le_connection_opened')).toMatchObject({ address: CONTROLLER });
  });
});

describe('scanning', () => {
  async function withAdvertiser() {
    const all = geckoAndPort();
    await all.gecko.call('le_gap_bt5_set_adv_data', {
      handle: 0,
      scan_rsp: 0,
      adv_data: Buffer.from('020106', 'hex'),
    });
    await all.gecko.call('le_gap_bt5_set_adv_data', {
      handle: 0,
      scan_rsp: 1,
      adv_data: Buffer.from('020941', 'hex'),
    });
    await all.gecko.call('le_gap_start_advertising', { handle: 0, discover: 4, connect: 2 });
    function reports() {
      all.world.advance(1000);
      return all.hci.take('3e02');
    }
    return { ...all, reports };
  }

  test('reports each advertisement with its type, address, data and strength', async () => {
    const { hci, reports } = await withAdvertiser();
    hci.command(0x200c, '01 00');
    const heard = reports();
    expect(heard.length).toBeGreaterThan(5);
    for (const report of heard)
      expect(report).toMatch(new RegExp(hex(`^01 00 00 ${wire(GECKO)} 03 020106 [b-e].$`)));
    hci.command(0x200c, '00 00');
    expect(reports()).toEqual([]);
  });

  test('without duplicates reports an advertisement and its response once for each time it is enabled', async () => {
    const { hci, reports } = await withAdvertiser();
    hci.command(0x200b, '01 1000 1000 00 00');
    for (let round = 0; round < 2; round++) {
      hci.command(0x200c, '01 01');
      expect(reports().map((report) => report.slice(2, 4) + report.slice(18, -2))).toEqual([
        '0003020106',
        '0403020941',
      ]);
      expect(hci.attempt(0x200b, '00 1000 1000 00 00')).toBe('0c');
      hci.command(0x200c, '00 00');
    }
  });

  test('with the accept list hears only what is on it', async () => {
    const { hci, reports } = await withAdvertiser();
    function hearsAfter(opcode: number, parameters = '') {
      hci.command(0x200c, '00 00');
      hci.command(opcode, parameters);
      hci.command(0x200c, '01 00');
      return reports().length > 0;
    }
    expect(hearsAfter(0x200b, '00 1000 1000 00 01')).toBe(false);
    expect(hearsAfter(0x2011, `01 ${wire(GECKO)}`)).toBe(false);
    expect(hearsAfter(0x2011, `00 ${wire(GECKO)}`)).toBe(true);
    expect(hearsAfter(0x2012, `00 ${wire(GECKO)}`)).toBe(false);
    expect(hearsAfter(0x2011, `00 ${wire(GECKO)}`)).toBe(true);
    expect(hearsAfter(0x2010)).toBe(false);
  });

  test('has room for 16 devices on the accept list', () => {
    const { hci } = geckoAndPort();
    const statuses = [...'0123456789abcdef'].map((digit) => hci.attempt(0x2011, `00 0${digit}0000000000`));
    expect(new Set(statuses)).toEqual(new Set(['00']));
    expect([hci.attempt(0x2011, '00 100000000000'), hci.attempt(0x2011, '00 000000000000')]).toEqual([
      '07',
      '00',
    ]);
  });

  test.each([
    ['the event mask, as after a reset', 0x0c03, ''],
    ['the LE event mask', 0x2001, '1d00000000000000'],
  ])('reports nothing through %s', async (_, opcode, parameters) => {
    const { hci, reports } = await withAdvertiser();
    hci.command(opcode, parameters);
    hci.command(0x200c, '01 00');
    expect(reports()).toEqual([]);
  });

  test('drops its reports, and takes no commands, while the host does not read', async () => {
    const { hci, reports } = await withAdvertiser();
    hci.command(0x200c, '01 00');
    hci.line.reading = false;
    expect(reports()).toHaveLength(1);
    expect(hci.line.held).toBe(true);
    hci.line.resume();
    expect(reports().length).toBeGreaterThan(5);
    expect(hci.line.held).toBe(false);
  });
});
