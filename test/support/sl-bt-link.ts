/** A link between two sl_bt devices. */
import { DATABASE, H } from './gatt.ts';
import { connect, devices } from './world.ts';

export const NEW = { api: '9.0', gatt: DATABASE };
export const TIMING = {
  min_interval: 40,
  max_interval: 40,
  latency: 0,
  timeout: 100,
  min_ce_length: 0,
  max_ce_length: 0xffff,
};
export const SUBRATE = {
  min_subrate: 2,
  max_subrate: 4,
  max_latency: 0,
  continuation_number: 0,
  timeout: 200,
};

/** A settled link, with handle 1 at both ends. */
export async function linked({ central = NEW, peripheral = NEW, others = [], before = undefined } = {}) {
  const { world, hosts } = devices(central, peripheral, ...others);
  await before?.(hosts);
  await connect(hosts[0], hosts[1]);
  world.advance(1000);
  const ends = hosts.map((host) => ({
    host,
    call: (name, params = {}) => host.call(name, { connection: 1, ...params }),
    result: async (name, params = {}) => (await host.attempt(name, { connection: 1, ...params })).result,
    /** Sends a command, and gives the first such event that follows. */
    async ask(name, params, event) {
      host.take(event);
      await this.call(name, params);
      return host.waitFor(event);
    },
    write: (bytes) =>
      host.call('gatt_write_characteristic_value_without_response', {
        connection: 1,
        characteristic: H.long,
        value: Buffer.alloc(bytes),
      }),
  }));
  return { world, hosts, central: ends[0], peripheral: ends[1] };
}

export const statistics = (end, reset = 1) =>
  end.ask('connection_read_statistics', { reset }, 'connection_statistics');
