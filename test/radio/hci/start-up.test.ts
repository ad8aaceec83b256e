import { describe, expect, test } from 'vitest';
import { commands } from '../../../radio/hci/commands.ts';
import { CONTROLLER, geckoAndPort, hciHost, hex, wire } from './host.ts';

describe('a host that starts the controller', () => {
  test('learns that it is a Bluetooth 5.0 controller for LE alone, with its address and buffers', () => {
    const { hci } = geckoAndPort();
    expect(hci.command(0x1001)).toBe(hex('09 0000 09 ffff 0000'));
    expect(hci.command(0x1003)).toBe('0000000060000000');
    expect(hci.command(0x2003)).toBe('af09000000000000');
    expect(hci.command(0x1009)).toBe(wire(CONTROLLER));
    expect(hci.command(0x2002)).toBe(hex('fb00 10'));
    expect(hci.command(0x1005)).toBe(hex('fb00 00 1000 0000'));
    expect(hci.command(0x200f)).toBe('10');
    expect(hci.command(0x2007)).toBe('00');
    expect(hci.command(0x202f)).toBe(hex('fb00 9042 fb00 9042'));
  });

  test('is told of every combination of states', () => {
    expect(geckoAndPort().hci.command(0x201c)).toBe('ffffffffff030000');
  });

  test('is given a list of commands with one bit for each that exists', () => {
    const listed = Buffer.from(geckoAndPort().hci.command(0x1002), 'hex');
    expect(listed).toHaveLength(64);
    expect([...listed.subarray(25, 29)]).toEqual([0xf7, 0xff, 0xf7, 0x0f]);
    const bits = [...listed].map((octet) => octet.toString(2).replaceAll('0', '')).join('');
    // The command that reads the list has no bit of its own.
    expect(bits).toHaveLength(Object.keys(commands).length - 1);
  });

  test('reads back what it wrote, until a reset', () => {
    const { hci } = geckoAndPort();
    hci.command(0x0c6d, '01 00');
    hci.command(0x2024, '6400 4808');
    expect([hci.command(0x0c6c), hci.command(0x2023)]).toEqual(['0100', '64004808']);
    hci.command(0x0c03);
    expect([hci.command(0x0c6c), hci.command(0x2023)]).toEqual(['0000', '1b004801']);
  });

  test('has a name that it can change', () => {
    const { hci } = geckoAndPort();
    const padded = (name: string) => Buffer.concat([Buffer.from(name)], 248).toString('hex');
    expect(hci.command(0x0c14)).toBe(padded('virtual-gecko'));
    hci.command(0x0c13, padded('mine'));
    expect(hci.command(0x0c14)).toBe(padded('mine'));
  });

  test('gets AES in wire order, as in the sample of Core Vol 6, Part C, 1.1', () => {
    const reversed = (text: string) => Buffer.from(text, 'hex').reverse().toString('hex');
    const key = reversed('4c68384139f574d836bcf34e9dfb01bf');
    const encrypted = geckoAndPort().hci.command(0x2017, key + reversed('0213243546576879acbdcedfe0f10213'));
    expect(reversed(encrypted)).toBe('99ad1b5226a37e3e058e3b8e27c2c666');
  });

  test('gets random numbers that differ within a run and repeat with the seed', () => {
    const [first, second] = [geckoAndPort().hci, geckoAndPort().hci].map((hci) => [
      hci.command(0x2018),
      hci.command(0x2018),
    ]);
    expect(first[0]).not.toBe(first[1]);
    expect(first).toEqual(second);
  });
});

describe('a command that is wrong', () => {
  test.each([
    ['extended advertising', 0x2036],
    ['an inquiry', 0x0401],
    ['a vendor command', 0xfc01],
  ])('such as %s gets Unknown Command', (_, opcode) => {
    const { hci, complaints } = geckoAndPort();
    expect(hci.attempt(opcode, '01')).toBe('01');
    expect(complaints()).toEqual([expect.stringContaining(opcode.toString(16))]);
  });

  test('in its length is refused, whichever it is', () => {
    const { hci } = geckoAndPort();
    for (const { opcode, takes } of Object.values(commands)) {
      expect(hci.attempt(opcode, '00'.repeat(takes + 1))).toMatch(/^12(00)*$/);
    }
  });

  test('is explained by the name and value of the parameter at fault', () => {
    const { hci, complaints } = geckoAndPort();
    expect(hci.attempt(0x200b, '00 1000 2000 00 00')).toBe('12');
    expect(complaints()).toEqual([
      'HCI_LE_Set_Scan_Parameters refused with 0x12: LE_Scan_Window is 0x20, but must be from 0x04 to 0x10',
    ]);
  });

  test('in its handle still gets an answer of full length that names the handle', () => {
    expect(geckoAndPort().hci.attempt(0x1405, '0700')).toBe(hex('02 0700 00'));
  });
});

describe('the byte stream', () => {
  const READ_ADDRESS = '01091000';
  const ADDRESS_ANSWER = hex(`040e0a 01 0910 00 ${wire(CONTROLLER)}`);

  test('may be cut anywhere, and may hold several commands', () => {
    const { line } = geckoAndPort().hci;
    for (const byte of READ_ADDRESS.match(/../g)) line.send(byte);
    line.send(READ_ADDRESS + READ_ADDRESS);
    expect(line.take()).toBe(ADDRESS_ANSWER.repeat(3));
  });

  test('that falls out of step gets one Hardware Error, and is ignored up to the next reset', () => {
    const { line } = geckoAndPort().hci;
    line.send(`77 77 ${READ_ADDRESS} 0103`);
    expect(line.take()).toBe('04100100');
    line.send(`0c00 ${READ_ADDRESS}`);
    expect(line.take()).toBe(hex('040e04 01 030c 00') + ADDRESS_ANSWER);
  });

  test('stays in step over packets of the kinds that LE has no use for', () => {
    const { line } = geckoAndPort().hci;
    line.send(`03 0100 02 7777  05 0100 0100 77  ${READ_ADDRESS}`);
    expect(line.take()).toBe(ADDRESS_ANSWER);
  });

  test('of a host that left in mid-packet means nothing to the next host', () => {
    const { world, hci } = geckoAndPort();
    hci.command(0x200a, '01');
    hci.line.send('01 0620 0f 00');
    hci.line.detach();
    expect(hciHost(world).command(0x1009)).toBe(wire(CONTROLLER));
    expect(world.node('hci').radio.advertising).toBe(false);
  });
});
