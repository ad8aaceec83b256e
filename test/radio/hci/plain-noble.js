/** An ordinary noble program. It connects to the first device that it finds, and tells its parent what it sees. */
import { once } from 'node:events';
import noble from '@abandonware/noble';

async function main() {
  await once(noble, 'stateChange');
  await noble.startScanningAsync();
  const [peripheral] = await once(noble, 'discover');
  await noble.stopScanningAsync();
  await peripheral.connectAsync();
  const { services, characteristics } = await peripheral.discoverAllServicesAndCharacteristicsAsync();
  const find = (uuid) => characteristics.find((each) => each.uuid === uuid);

  const actions = {
    describe: async () => ({
      address: peripheral.address,
      name: peripheral.advertisement.localName,
      mtu: peripheral.mtu,
      rssi: await peripheral.updateRssiAsync(),
      services: services.map(({ uuid }) => uuid),
      properties: Object.fromEntries(characteristics.map(({ uuid, properties }) => [uuid, properties])),
    }),
    descriptors: async (uuid) => {
      const descriptors = await find(uuid).discoverDescriptorsAsync();
      return Promise.all(descriptors.map(async (each) => [each.uuid, String(await each.readValueAsync())]));
    },
    read: (uuid) => find(uuid).readAsync(),
    write: (uuid, value) => find(uuid).writeAsync(value, false),
    subscribe: (uuid) =>
      find(uuid)
        .on('data', (value) => process.send({ uuid, value }))
        .subscribeAsync(),
    disconnect: () => peripheral.disconnectAsync(),
  };
  process.on('message', async ([action, ...args]) =>
    process.send({ action, result: await actions[action](...args) }),
  );
  process.send({ action: 'connect' });
}

process.on('disconnect', () => process.exit());
main();
