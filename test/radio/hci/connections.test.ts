import { describe, expect, test } from 'vitest';
import {
  connectedToGecko,
  createConnection,
  GECKO,
  geckoAndPort,
  hex,
  linkedPorts,
  TIMING,
  wire,
} from './host.ts';

describe('creating a connection', () => {
  test('ends in an event with the handle, role, peer and timing', async () => {
    const { completion, hci } = await connectedToGecko();
    expect(completion).toBe(hex(`00 0100 00 00 ${wire(GECKO)} 2800 0000 6400 00`));
    expect(hci.attempt(0x200d, createConnection())).toBe('0b');
  });

  test('can be cancelled, and the event follows the answer', () => {
    const { hci } = geckoAndPort();
    expect(hci.attempt(0x200e)).toBe('0c');
    hci.command(0x200d, createConnection());
    expect(hci.attempt(0x200d, createConnection())).toBe('0c');
    hci.line.send('01 0e20 00');
    expect(hci.line.take()).toBe(hex('040e04 01 0e20 00  043e13 01 02') + '00'.repeat(17));
  });

  test('with the accept list takes whoever is on it', async () => {
    const { hci, gecko } = geckoAndPort();
    await gecko.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    hci.command(0x2011, `00 ${wire(GECKO)}`);
    hci.command(0x200d, createConnection('00:00:00:00:00:00', { filter: '01' }));
    expect(hci.next('3e01')).toContain(wire(GECKO));
  });

  test.each([
    ['an interval under 7.5 ms', '0500 2800 0000 6400 0000 0000'],
    ['a latency over 499', '0600 0600 f401 800c 0000 0000'],
    ['a timeout of only two intervals', '2800 2800 0000 0a00 0000 0000'],
  ])('with %s is refused', (_, timing) => {
    expect(geckoAndPort().hci.attempt(0x200d, createConnection(GECKO, { timing }))).toBe('12');
  });
});

describe('an open connection', () => {
  test('takes new timing from its central, one update at a time', async () => {
    const { hci, gecko } = await connectedToGecko();
    hci.command(0x2013, '0100 1000 1000 0200 c800 0000 0000');
    expect(hci.attempt(0x2013, `0100 ${TIMING}`)).toBe('0c');
    expect(hci.next('3e03')).toBe(hex('00 0100 1000 0200 c800'));
    await gecko.waitFor('le_connection_parameters', { interval: 16, latency: 2, timeout: 200 });
    hci.command(0x2013, `0100 ${TIMING}`);
  });

  test('leaves encryption to the central', () => {
    expect(linkedPorts().peripheral.attempt(0x2019, `0100 ${'00'.repeat(26)}`)).toBe('0c');
  });

  test("puts a peripheral's request for new parameters to the central's host, and rejects it if that is masked", () => {
    const { central, peripheral } = linkedPorts();
    const wanted = '0100 5000 5000 0100 c800';
    const ask = () => peripheral.command(0x2013, `${wanted} 0000 0000`);
    expect(central.attempt(0x2021, '0100 3b')).toBe('0c0100');
    ask();
    expect(central.next('3e06')).toBe(hex(wanted));
    central.command(0x2021, '0100 3b');
    expect(peripheral.next('3e03')).toMatch(/^3b0100/);
    ask();
    central.next('3e06');
    central.command(0x2020, `${wanted} 0000 0000`);
    for (const host of [central, peripheral]) expect(host.next('3e03')).toBe(hex('00 0100 5000 0100 c800'));
    central.command(0x2001, '1f00000000000000');
    ask();
    expect(peripheral.next('3e03')).toMatch(/^1a0100/);
  });

  test("tells its strength and channels, and the peer's features and version", async () => {
    const { hci } = await connectedToGecko();
    hci.command(0x2016, '0100');
    expect(hci.next('3e04')).toBe(hex('00 0100 3f79e60000000000'));
    hci.command(0x041d, '0100');
    expect(hci.next('0c')).toBe(hex('00 0100 0a ff02 0000'));
    expect(hci.command(0x1405, '0100')).toMatch(/^0100[b-e].$/);
    expect(hci.command(0x2015, '0100')).toBe(hex('0100 ffffffff1f'));
  });

  test('shows its peer the features and version that its own host reads', () => {
    const { central, peripheral } = linkedPorts();
    for (const [asker, asked] of [
      [central, peripheral],
      [peripheral, central],
    ]) {
      asker.command(0x2016, '0100');
      expect(asker.next('3e04')).toBe(`000100${asked.command(0x2003)}`);
      asker.command(0x041d, '0100');
      expect(asker.next('0c')).toBe(`000100${asked.command(0x1001).slice(6)}`);
    }
  });

  test('sends 27 bytes at a time until the host asks for more', async () => {
    const { hci } = await connectedToGecko();
    expect(hci.next('3e07')).toBe(hex('0100 1b00 4801 fb00 4808'));
    expect(hci.command(0x2022, '0100 fb00 4808')).toBe('0100');
    expect(hci.next('3e07')).toBe(hex('0100 fb00 4808 fb00 4808'));
    expect(hci.attempt(0x2022, '0100 fc00 4808')).toBe('120100');
  });

  test('starts with the data length that the host has suggested', async () => {
    const { hci, gecko } = geckoAndPort();
    hci.command(0x2024, '6400 4808');
    await gecko.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    hci.command(0x200d, createConnection());
    expect(hci.next('3e07')).toBe(hex('0100 6400 4808 fb00 4808'));
  });

  test('changes to the PHY that the host asks for', async () => {
    const { hci, gecko } = await connectedToGecko();
    hci.command(0x2032, '0100 00 02 02 0000');
    expect(hci.next('3e0c')).toBe(hex('00 0100 02 02'));
    expect(hci.command(0x2030, '0100')).toBe(hex('0100 02 02'));
    await gecko.waitFor('le_connection_phy_status', { phy: 2 });
    expect(hci.attempt(0x2032, '0100 00 01 02 0000')).toBe('11');
    expect(hci.attempt(0x2032, '0100 00 0a 0a 0000')).toBe('11');
    expect(hci.attempt(0x2032, '0100 00 00 00 0000')).toBe('12');
  });

  test('keeps to the default PHY when the peer asks for another', async () => {
    const { world, hci, gecko } = geckoAndPort();
    hci.command(0x2031, '00 01 01');
    await gecko.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    hci.command(0x200d, createConnection());
    await gecko.waitFor('le_connection_opened');
    await gecko.call('le_connection_set_preferred_phy', { connection: 1, preferred_phy: 2, accepted_phy: 3 });
    world.advance(2000);
    expect(hci.command(0x2030, '0100')).toBe(hex('0100 01 01'));
  });
});

describe('a connection ends', () => {
  test('by the host, whose reason reaches the peer', async () => {
    const { hci, gecko } = await connectedToGecko();
    expect(hci.attempt(0x0406, '0100 08')).toBe('12');
    hci.command(0x0406, '0100 15');
    expect(hci.attempt(0x0406, '0100 15')).toBe('0c');
    expect(hci.next('05')).toBe(hex('00 0100 16'));
    expect(await gecko.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0215 });
    expect(hci.attempt(0x0406, '0100 13')).toBe('02');
  });

  test('by the peer, and the next one has a new handle', async () => {
    const { hci, gecko } = await connectedToGecko();
    await gecko.call('le_connection_close', { connection: 1 });
    expect(hci.next('05')).toBe(hex('00 0100 13'));
    await gecko.waitFor('le_connection_closed');
    await gecko.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    hci.command(0x200d, createConnection());
    expect(hci.next('3e01')).toMatch(/^000200/);
  });

  test('by a reset, of which the peer learns only by its timeout', async () => {
    const { world, hci, gecko } = await connectedToGecko();
    world.advance(500);
    hci.command(0x0c03);
    expect(await gecko.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0208 });
    expect(hci.line.take()).toBe('');
  });
});

describe('encryption', () => {
  const KEY = '000102030405060708090a0b0c0d0e0f';
  const KEY_ID = '1122334455667788 3412';

  function asked() {
    const ports = linkedPorts();
    ports.central.command(0x2019, `0100 ${KEY_ID} ${KEY}`);
    expect(ports.peripheral.next('3e05')).toBe(hex(`0100 ${KEY_ID}`));
    return ports;
  }

  test('starts when the peripheral has the key, and a second start is a refresh', () => {
    const { central, peripheral } = asked();
    expect(peripheral.command(0x201a, `0100 ${KEY}`)).toBe('0100');
    expect([central.next('08'), peripheral.next('08')]).toEqual(['00010001', '00010001']);

    central.command(0x2019, `0100 ${KEY_ID} ${KEY}`);
    peripheral.next('3e05');
    peripheral.command(0x201a, `0100 ${KEY}`);
    expect([central.next('30'), peripheral.next('30')]).toEqual(['000100', '000100']);
  });

  test('fails with Key Missing when the peripheral has none, which it can say only once', () => {
    const { central, peripheral } = asked();
    peripheral.command(0x201b, '0100');
    expect(central.next('08')).toBe(hex('06 0100 00'));
    expect(peripheral.attempt(0x201b, '0100')).toBe('0c0100');
  });

  test("fails the same way when the peripheral's host has masked the request", () => {
    const { central, peripheral } = linkedPorts();
    peripheral.command(0x2001, '0f00000000000000');
    central.command(0x2019, `0100 ${KEY_ID} ${KEY}`);
    expect(central.next('08')).toBe(hex('06 0100 00'));
  });

  test('with two different keys ends the link', () => {
    const { peripheral } = asked();
    peripheral.command(0x201a, `0100 ${'ff'.repeat(16)}`);
    expect(peripheral.next('05')).toBe(hex('00 0100 3d'));
  });
});
