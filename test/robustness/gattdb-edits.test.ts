/**
 * A host edits its database at random while clients of both dialects use it. A model of the table, which knows
 * attributes by name and nothing of how the stack renumbers them, says what each client must find.
 */
import { expect, it } from 'vitest';
import { bytes } from '../support/bytes.ts';
import { editing, gattLink, service as serviceRange } from '../support/gatt.ts';
import { devices } from '../support/world.ts';
import { forSeeds, pick } from './effort.ts';

const ROUNDS = 10;
const FIRST_ADDED = 9;
const [READ_WRITE, NOTIFY] = [0x0a, 0x10];
const VALUE = 'gatt_characteristic_value';

/** Each service and characteristic has a number of its own, which is its UUID. */
const uuidOf = ({ name }) => Buffer.of(name, 0xf0);
const characteristicsOf = (services) => services.flatMap(({ characteristics }) => characteristics);

function renumber(services) {
  let next = FIRST_ADDED;
  for (const service of services) {
    service.handle = next++;
    for (const characteristic of service.characteristics) {
      characteristic.handle = next + 1;
      next += 2 + Number(characteristic.notifies) + characteristic.descriptors;
    }
  }
}

async function play(random) {
  const { world, hosts } = devices({ api: pick(random, ['3.3', '9.0', '11.0']) }, { api: '9.0' }, {});
  const [server, ...clients] = hosts;
  const links = [];
  for (const client of clients) links.push({ ...(await gattLink(client, server)), subscriptions: new Set() });
  for (const { subscribe } of links) await subscribe(3, 2);
  let committed = [];
  let names = 0;

  async function editOnce(edit, services) {
    const service = pick(random, services);
    const characteristic = service && pick(random, service.characteristics);
    const choice = random.below(10);
    if (!service || choice === 0) {
      const added = { name: names++, started: random.chance(0.8), characteristics: [] };
      services.push({ ...added, handle: await edit.addService({ uuid: uuidOf(added) }, added) });
    } else if (!characteristic || choice < 5) {
      const added = {
        name: names++,
        started: service.started,
        notifies: random.chance(0.7),
        descriptors: 0,
        value: '',
      };
      const params = { uuid: uuidOf(added), property: READ_WRITE | (added.notifies ? NOTIFY : 0) };
      service.characteristics.push({
        ...added,
        handle: await edit.addCharacteristic(service.handle, params),
      });
    } else if (choice === 5) {
      await edit.addDescriptor(characteristic.handle);
      characteristic.descriptors++;
    } else if (choice === 6) {
      await edit.call('remove_characteristic', { characteristic: characteristic.handle });
      service.characteristics.splice(service.characteristics.indexOf(characteristic), 1);
    } else if (choice === 7 && service.started) {
      characteristic.started = !characteristic.started;
      await edit.call(`${characteristic.started ? 'start' : 'stop'}_characteristic`, {
        characteristic: characteristic.handle,
      });
    } else if (random.chance(0.7)) {
      const started = !service.started;
      await edit.call(`${started ? 'start' : 'stop'}_service`, { service: service.handle });
      for (const each of [service, ...service.characteristics]) each.started = started;
    } else {
      await edit.call('remove_service', { service: service.handle });
      services.splice(services.indexOf(service), 1);
    }
  }

  /** Leaves a write in the client's queue, for a commit to overtake. */
  async function use(link) {
    const visible = characteristicsOf(committed).filter(({ started }) => started);
    for (const { name, handle, notifies } of visible.filter(() => random.chance(0.4))) {
      expect((await link.subscribe(handle, 1)) === 0).toBe(notifies);
      if (notifies) link.subscriptions.add(name);
    }
    const target = pick(random, visible);
    link.queued = target && { name: target.name, value: random.bytes(3).toString('hex') };
    if (!target) return;
    const piece = { characteristic: target.handle, offset: 0, value: bytes(link.queued.value) };
    expect(await link.run('gatt_prepare_characteristic_value_write', piece)).toBe(0);
  }

  async function executeQueue({ run, queued }) {
    const target = characteristicsOf(committed).find(({ name, started }) => started && name === queued?.name);
    const result = await run('gatt_execute_characteristic_value_write', { flags: 1 });
    expect(result === 0).toBe(!queued || target !== undefined);
    if (target) target.value = queued.value;
  }

  /** What a client finds, in a form that two tables can be compared in. */
  async function discovered({ collect }) {
    const services = await collect('gatt_service', 'gatt_discover_primary_services');
    const values = await collect('gatt_characteristic', 'gatt_discover_characteristics', {
      service: serviceRange(FIRST_ADDED),
    });
    return [
      ...services.slice(1).map(({ service, uuid }) => [service >>> 16, uuid[0]]),
      ...values.map(({ characteristic, uuid }) => [characteristic, uuid[0]]),
    ];
  }

  let before = [];
  for (let round = 0; round < ROUNDS; round++) {
    const edit = await editing(server);
    const services = structuredClone(committed);
    for (let step = random.below(8); step >= 0; step--) await editOnce(edit, services);
    for (const link of links) await use(link);
    if (random.chance(0.2)) await edit.call('abort');
    else {
      await edit.commit();
      committed = services;
      renumber(committed);
    }

    const visible = characteristicsOf(committed).filter(({ started }) => started);
    const expected = [...committed.filter(({ started }) => started), ...visible].map(({ handle, name }) => [
      handle,
      name,
    ]);
    for (const link of links) {
      await executeQueue(link);
      const changes = link.client.take(VALUE, { characteristic: 3 });
      if (String(expected) !== String(before)) expect(changes).toHaveLength(1);
      if (changes.length > 0) await link.start('gatt_send_characteristic_confirmation');
      expect(await discovered(link)).toEqual(expected);
    }
    before = expected;

    for (const { handle, value } of visible)
      expect((await pick(random, links).read(handle)).toString('hex')).toBe(value);
    for (const { name, handle } of characteristicsOf(committed).filter(({ notifies }) => notifies)) {
      await server.call('gatt_server_notify_all', { characteristic: handle, value: Buffer.of(name) });
    }
    world.advance(500);
    for (const { client, subscriptions } of links) {
      expect(client.take(VALUE).map(({ characteristic, value }) => [characteristic, value[0]])).toEqual(
        visible.filter(({ name }) => subscriptions.has(name)).map(({ handle, name }) => [handle, name]),
      );
    }
  }
  world.stop();
}

it('keeps handles, values and subscriptions right through random edits', () => forSeeds(3, play));
