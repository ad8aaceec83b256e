import { describe, expect, test } from 'vitest';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { scratchFile } from '../../../support/cli.ts';
import { running, withApp } from './support.ts';

const message = (...bytes) => ({ data: Buffer.from(bytes) });

describe('a script', () => {
  test('sees the boot event, and gets the responses to its commands at once', () => {
    const { logged } = withApp(`
      chip.on('system_boot', ({ minor }) => chip.log(minor + ' ' + chip.call('system_get_bt_address').address));
      chip.log(chip.attempt('flash_ps_load', { key: 0x4000 }).result.toString(16));`);
    expect(logged()).toEqual(['502', '13 00:0b:57:00:00:01']);
  });

  test('runs its timers on virtual time, until they are cancelled', () => {
    const { world, logged } = withApp(`
      const stop = chip.every(3_600_000, () => chip.log('every ' + chip.uptimeMs));
      chip.after(7_200_000.5, () => { chip.log('after ' + chip.uptimeMs); stop(); });
      chip.after(5, () => chip.log('cancelled'))();`);
    world.advance(86_400_000);
    expect(logged()).toEqual(['every 3600000', 'every 7200000', 'after 7200000.5']);
  });

  test('loses its variables, timers and listeners in a reset', async () => {
    const { world, host, logged } = running(
      scratchFile(
        'firmware.ts',
        `let boots = 0;
        export default (chip) => {
          boots++;
          chip.on('system_boot', () => chip.log('boot ' + boots));
          chip.after(1000, () => chip.log('up ' + chip.uptimeMs));
        };`,
      ),
    );
    world.advance(500);
    await host.reset();
    world.advance(5000);
    expect(logged()).toEqual(['boot 1', 'boot 1', 'up 1000']);
  });

  test('gets no further than a reset of its own, and does not run in the bootloader', async () => {
    const { world, host, logged, failures } = withApp(`
      chip.log('runs');
      chip.after(10, () => { chip.call('system_reset', { dfu: 1 }); chip.log('still here'); });`);
    await host.waitFor('dfu_boot');
    world.advance(1000);
    expect([logged(), failures]).toEqual([['runs'], []]);
  });

  test('draws random numbers that follow from the seed', () => {
    const drawn = (seed) => withApp(`chip.log(chip.random() + ' ' + chip.random())`, { seed }).logged();
    expect(drawn(1)).toEqual(drawn(1));
    expect(drawn(1)).not.toEqual(drawn(2));
  });

  test('has a console that writes to the log', () => {
    const source = `console.log('loaded');\nexport default () => console.warn('%d of', 1, { a: 2 });`;
    expect(running(scratchFile('firmware.ts', source)).logged()).toEqual(['loaded', '1 of { a: 2 }']);
  });

  test('cannot stop time by causing its own events for ever', () => {
    const { world, failures } = withApp(`
      chip.on('system_external_signal', (_, event) => { event.consume(); chip.signal(1); });
      chip.signal(1);`);
    world.advance(100);
    expect([world.clock.nowUs, failures]).toEqual([100_000, []]);
  });
});

describe('a script beside a host', () => {
  test('answers user messages, ahead of the events that it raises meanwhile', async () => {
    const { world, host } = withApp(`
      chip.onUserMessage((data) => {
        chip.sendToHost(Uint8Array.of(9));
        return { data: data.reverse() };
      });`);
    const order = [];
    world.observations.subscribe(({ kind, name }) => name && order.push(`${kind} ${name}`));
    expect(await host.call('user_message_to_target', message(1, 2))).toEqual({ result: 0, ...message(2, 1) });
    expect(await host.waitFor('user_message_to_host')).toEqual(message(9));
    expect(order.slice(1)).toEqual(['response user_message_to_target', 'event user_message_to_host']);
  });

  test.each([
    ['', results.not_implemented],
    ['chip.onUserMessage(() => {});', results.success],
    ['chip.onUserMessage(() => ({ result: 0x0180 }));', results.invalid_param],
  ])('with %j, a user message gets result %i and no data', async (body, result) => {
    const { host } = withApp(body);
    expect(await host.attempt('user_message_to_target', message(1))).toEqual({ result, ...message() });
  });

  test('raises external signals, which share an event until it is delivered', () => {
    const { world, host } = withApp(`
      chip.after(1, () => { chip.signal(1); chip.signal(1 << 31); });
      chip.after(2, () => { chip.signal(4); chip.awake(); });`);
    world.advance(10);
    expect(host.take('system_external_signal')).toEqual([{ extsignals: 0x8000_0001 }, { extsignals: 4 }]);
    expect(host.take('system_awake')).toHaveLength(1);
  });

  test('keeps the events that it consumes from the host, and passes on the rest', async () => {
    const { world, host } = withApp(`
      chip.call('hardware_set_soft_timer', { time: 100, handle: 1, single_shot: 1 });
      chip.on('hardware_soft_timer', ({ handle }, event) => handle === 1 && event.consume());`);
    await host.call('hardware_set_soft_timer', { time: 100, handle: 2, single_shot: 1 });
    world.advance(100);
    expect(host.take('hardware_soft_timer')).toEqual([{ handle: 2 }]);
  });
});

describe('a script under faults', () => {
  test('has its own commands refused', () => {
    const faults = [{ do: 'fail', command: 'system_hello', nth: 2, result: 'hardware' }];
    const { world, logged } = withApp(
      `chip.every(10, () => chip.log(chip.attempt('system_hello').result));`,
      {
        faults,
      },
    );
    world.advance(30);
    expect(logged().map(Number)).toEqual([0, results.hardware, 0]);
  });

  test('sees an event that is lost on its way to the host', () => {
    const faults = [{ do: 'drop', event: 'system_awake' }];
    const { world, host, logged } = withApp(
      `chip.on('system_awake', () => chip.log('seen')); chip.after(1, () => chip.awake());`,
      { faults },
    );
    world.advance(10);
    expect([logged(), host.take('system_awake')]).toEqual([['seen'], []]);
  });
});
