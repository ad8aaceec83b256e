import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readWorldFile } from '../../../../emulator/config/file.ts';
import { counting } from '../../../support/bytes.ts';
import { scratchFile } from '../../../support/cli.ts';
import { DATABASE, USER_UUID } from '../../../support/gatt.ts';
import { CONNECT, notifications, watched, withPhone } from './support.ts';

const GREENHOUSE = resolve('fixtures/databases/greenhouse.xml');
const peripheral = (gatt, ...changes) => [{ name: 'p', kind: 'peripheral', gatt, changes }];

describe('a peripheral', () => {
  test('serves a gatt.xml, and advertises the name that a client last wrote', () => {
    const { take, phone } = withPhone(peripheral(GREENHOUSE));
    take({ do: 'connect', name: 'Gewächshaus', service: '181a' });
    take({ do: 'write', characteristic: '2a00', text: 'Shed' }, { do: 'connect', name: 'Shed' });
    expect(phone.view.connection.name).toBe('Shed');
  });

  test.each([
    ['held by the stack', 'plain', 'ff01'],
    ['of type user', USER_UUID, USER_UUID],
  ])('changes a value %s on its schedule, with nobody connected', (_kind, named, characteristic) => {
    const text = ['one ', 'two '];
    const { world, take } = withPhone(peripheral(DATABASE, { characteristic: named, every: '1min', text }));
    for (const expected of [...text, text[0]]) {
      take(CONNECT, { do: 'read', characteristic, text: expected }, { do: 'leave' });
      world.advance(60_000);
    }
  });

  test('notifies each change to a subscriber', () => {
    const change = { characteristic: 'stream', every: '10s', hex: ['01', '02', '03'] };
    const { world, take } = withPhone(peripheral(DATABASE, change));
    const values = notifications(world);
    take(CONNECT, { do: 'subscribe', characteristic: 'ff04' });
    world.advance(30_000);
    expect(values).toEqual(['02', '03', '01']);
  });

  test.each(['10s', '1ms'])('lets two indicated values that change every %s take turns', (every) => {
    const uuids = ['fff1', 'fff2'];
    const characteristics = uuids.map((uuid) => ({ uuid, properties: ['indicate'], length: 2 }));
    const changes = uuids.map((uuid) => ({ characteristic: uuid, every, hex: uuid }));
    const { world, take } = withPhone(
      peripheral({ services: [{ uuid: 'fff0', characteristics }] }, ...changes),
    );
    take(CONNECT, ...uuids.map((characteristic) => ({ do: 'subscribe', characteristic })));
    const values = notifications(world);
    world.advance(10_000);
    expect(values.slice(-2).sort()).toEqual(uuids);
  });

  test('sends a change that met full buffers as soon as there is room', () => {
    const change = { characteristic: 'stream', every: '1min', hex: ['01', '02'] };
    const faults = [{ do: 'exhaust-buffers', device: 'p', at: '59s', for: '3s' }];
    const { world, take } = withPhone(peripheral(DATABASE, change), {}, { faults });
    const values = notifications(world);
    take(CONNECT, { do: 'subscribe', characteristic: 'ff04' });
    world.advance(65_000);
    expect(values).toEqual(['02']);
  });

  test.each([23, 247])('holds what a client writes to a value of type user, at MTU %i', (mtu) => {
    const { take, characteristic } = withPhone(peripheral(DATABASE), { mtu });
    const user = (step, hex) => ({ do: step, characteristic: USER_UUID, hex });
    const long = counting(255).toString('hex');
    take(
      CONNECT,
      user('read', ''),
      user('write', long),
      user('read', long),
      user('write', '01'),
      user('read'),
    );
    expect(characteristic(USER_UUID).hex).toBe('01');
  });

  test.each([
    [{ characteristic: 'plian', hex: '01' }, '"plian" is no characteristic of the database; did you mean'],
    [{ characteristic: 'constant', hex: '01' }, '"constant" is constant'],
    [{ characteristic: '2b29', hex: '01' }, `"2b29" is the stack's to change`],
    [{ characteristic: 'stream', text: 'abc' }, '"stream" holds 1 bytes, but a value has 3'],
  ])('refuses the change %j', (change, problem) => {
    const peers = peripheral(DATABASE, { every: '1s', ...change });
    expect(() => watched({ peers })).toThrow(`p: changes[0]: ${problem}`);
  });

  test('names the line of a change that does not suit its database', () => {
    const lines = ['peers:', '- name: p', '  kind: peripheral', `  gatt: ${GREENHOUSE}`, '  changes:'];
    const file = scratchFile(
      'world.yaml',
      [...lines, '  - { characteristic: 1234, every: 1s, hex: 01 }'].join('\n'),
    );
    expect(() => readWorldFile(file)).toThrow(`${file}:6: peers[0].changes[0]: "1234" is no characteristic`);
  });
});
