import { describe, expect, it } from 'vitest';
import { FlashError } from '../../../ps-store/store.ts';
import { devices } from '../../support/world.ts';
import { image, pieces, withFlippedBit } from './image.ts';

describe.each([
  {
    api: '2.13',
    enter: ['dfu_reset', { dfu: 1 }],
    leave: 'dfu_reset',
    ignored: 'system_reset',
    load: 'flash_ps_load',
    badImage: 0x0b03,
    wrongState: 0x0181,
  },
  {
    api: '4.2',
    enter: ['user_reset_to_dfu'],
    leave: 'system_reset',
    ignored: 'dfu_reset',
    load: 'nvm_load',
    badImage: 0x0046,
    wrongState: 0x0002,
  },
])('on $api', ({ api, enter, leave, ignored, load, badImage, wrongState }) => {
  async function inBootloader() {
    const { world, hosts } = devices({ api });
    const [host] = hosts;
    const mistakes: string[] = [];
    world.observations.subscribe((seen) => seen.rule === 'dfu-sequence' && mistakes.push(seen.why));
    await host.reset();
    await host.call(...enter);
    await host.waitFor('dfu_boot');

    /** Returns the result of each piece. */
    async function upload(file: Buffer, pieceBytes = 48) {
      const results = [];
      for (const data of pieces(file, pieceBytes))
        results.push((await host.attempt('dfu_flash_upload', { data })).result);
      return results;
    }
    /** Returns the result of the finish. */
    async function update(file: Buffer) {
      await host.call('dfu_flash_set_address', { address: 0 });
      await upload(file);
      return (await host.attempt('dfu_flash_upload_finish')).result;
    }
    /** Returns the names of the events that the boot gives. */
    async function reset(dfu = 0) {
      await host.call(leave, { dfu });
      world.advance(100);
      return ['dfu_boot_failure', 'dfu_boot', 'system_boot'].filter((name) => host.take(name).length > 0);
    }
    return { world, host, mistakes, upload, update, reset };
  }

  describe('the application', () => {
    it.each([
      ['dfu_flash_set_address', { address: 0 }],
      ['dfu_flash_upload', { data: image().subarray(0, 48) }],
      ['dfu_flash_upload_finish', {}],
    ])('refuses %s, and says how to reach the bootloader', async (name, params) => {
      const [host] = devices({ api }).hosts;
      await expect(host.call(name, params)).rejects.toMatchObject({
        result: wrongState,
        message: expect.stringContaining(enter[0]),
      });
    });
  });

  describe('the UART bootloader', () => {
    it('installs an image by the steps of the manual, and keeps the persistent store', async () => {
      const { world, host, mistakes, update, reset } = await inBootloader();
      const { store } = world.device().chip.hardware;
      store.save(0x4000, Buffer.from('kept'));
      expect(await update(image(42))).toBe(0);
      expect(await reset()).toEqual(['system_boot']);
      expect(store.application).toEqual({ intact: true, version: 42 });
      expect(String((await host.call(load, { key: 0x4000 })).value)).toBe('kept');
      expect(mistakes).toEqual([]);
    });

    it('stays on dfu 1, and takes any other mode for a normal reset', async () => {
      const { reset, mistakes } = await inBootloader();
      expect(await reset(1)).toEqual(['dfu_boot']);
      expect(await reset(2)).toEqual(['system_boot']);
      expect(mistakes).toEqual([expect.stringContaining('dfu is 2')]);
    });

    it("ignores the application's commands, and the other generation's reset", async () => {
      const { host, mistakes, update } = await inBootloader();
      await host.call(ignored, { dfu: 0 });
      await expect(host.call('system_hello')).rejects.toThrow('no response');
      expect(host.take('system_boot')).toEqual([]);
      expect(mistakes).toEqual([expect.stringContaining(ignored), expect.stringContaining('system_hello')]);
      expect(await update(image())).toBe(0);
    });

    it('reports a wrong checksum from the piece that holds it, and from the finish', async () => {
      const { host, upload } = await inBootloader();
      const results = await upload(withFlippedBit(image()));
      expect(results.pop()).toBe(badImage);
      expect(new Set(results)).toEqual(new Set([0]));
      await expect(host.call('dfu_flash_upload_finish')).rejects.toThrow('CRC-32');
    });

    it.each([
      ['cut short', image().subarray(0, 480)],
      ['corrupt', withFlippedBit(image())],
    ])('strands the device after an image that is %s, until a good one', async (_, file) => {
      const { world, host, update, reset } = await inBootloader();
      expect(await update(file)).toBe(badImage);
      for (const dfu of [0, 1, 2]) expect(await reset(dfu)).toEqual(['dfu_boot_failure', 'dfu_boot']);
      world.device().reset();
      expect(await host.waitFor('dfu_boot_failure')).toEqual({ reason: badImage });
      await host.waitFor('dfu_boot');
      expect(await update(image())).toBe(0);
      expect(await reset()).toEqual(['system_boot']);
    });

    it('rejects another kind of file at its first piece, and leaves the application whole', async () => {
      const { host, upload, reset, mistakes } = await inBootloader();
      expect(await upload(Buffer.alloc(96, 'junk'))).toEqual([badImage, 0]);
      expect(mistakes).toContainEqual(expect.stringContaining('thrown away'));
      await expect(host.call('dfu_flash_upload_finish')).rejects.toThrow('not a GBL file');
      expect(await reset()).toEqual(['system_boot']);
    });

    it('goes on with an image after a finish that came too early', async () => {
      const { host, upload, update } = await inBootloader();
      expect(await update(image().subarray(0, 480))).toBe(badImage);
      await upload(image().subarray(480));
      expect(await host.attempt('dfu_flash_upload_finish')).toEqual({ result: 0 });
    });

    it('installs a whole image whatever steps the host leaves out, and points them out', async () => {
      const { host, upload, reset, mistakes } = await inBootloader();
      await upload(image().subarray(0, 50), 50);
      await host.call('dfu_flash_set_address', { address: 0x4000 });
      await upload(Buffer.concat([image().subarray(50), Buffer.alloc(2)]));
      expect(await reset()).toEqual(['system_boot']);
      expect(mistakes).toEqual(
        [
          'before dfu_flash_set_address',
          'data has 50 bytes',
          'address is 0x00004000',
          'does not start the upload afresh',
          'before dfu_flash_upload_finish',
        ].map((words) => expect.stringContaining(words)),
      );
    });

    it('fails an upload that flash does not take', async () => {
      const { world, host, upload } = await inBootloader();
      world.device().flashWrites.override(() => {
        throw new FlashError('failed', 'the disk is full');
      });
      expect((await upload(image()))[0]).toBe(badImage);
      await expect(host.call('dfu_flash_upload_finish')).rejects.toThrow('the disk is full');
    });
  });
});

it.each([
  ['2.13', 'dfu_reset', { dfu: 1 }, 0x010a0003],
  ['2.13', 'system_reset', { dfu: 1 }, 0x010a0003],
  ['3.3', 'system_reset', { dfu: 1 }, 0x03000000],
  ['11.0', 'user_reset_to_dfu', {}, 0x03000000],
])('%s enters the bootloader on %s', async (api, name, params, version) => {
  const [host] = devices({ api }).hosts;
  await host.call(name, params);
  expect(await host.waitFor('dfu_boot')).toEqual({ version });
  expect(host.take('dfu_boot_failure')).toEqual([]);
});

it('9.0 ignores the mode of system_reset, and leaves the bootloader on system_reboot', async () => {
  const [host] = devices({ api: '9.0' }).hosts;
  for (const [name, params, boot] of [
    ['system_reset', { dfu: 1 }, 'system_boot'],
    ['user_reset_to_dfu', {}, 'dfu_boot'],
    ['system_reboot', {}, 'system_boot'],
  ]) {
    await host.call(name, params);
    await expect(host.waitFor(boot)).resolves.toBeDefined();
  }
});
