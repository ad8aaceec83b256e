/** The world file. Defaults are applied where a value is used, so that a world from flags alone needs no schema. */
import * as z from 'zod';
import { RADIO_FORMS } from '../../radio/bridge/target.ts';
import { MISTAKE_RULES } from '../../stack/core/context.ts';
import { expectationSchema } from './expectations.ts';
import { faultSchema } from './faults.ts';
import { LIMITS } from './limits.ts';
import { peerSchema } from './peers.ts';
import * as values from './values.ts';

const uint16 = z.int().min(0).max(0xffff);
const uint32 = z.int().min(0).max(0xffffffff);

const limitsSchema = z
  .strictObject({
    connections: z.int().min(0).max(254),
    advertisers: z.int().min(0).max(254),
    softTimers: z.int().min(0).max(16),
    periodicTrains: z.int().min(0).max(254),
    syncs: z.int().min(0).max(254),
    bufferBytes: z
      .int()
      .min(256)
      .max(1 << 20),
  })
  .partial();

const firmwareSchema = z
  .strictObject({
    major: uint16,
    minor: uint16,
    patch: uint16,
    build: uint16,
    bootloader: uint32,
    hw: uint16,
    hash: uint32,
  })
  .partial();

export const deviceSchema = z.strictObject({
  name: values.name,
  api: values.api.optional().describe('2.13, which is the default, or a version of sl_bt such as 9.0.'),
  host: z
    .tuple([z.string().min(1)], z.string(), "must be a list of words, such as [./host, '{pty}']")
    .optional()
    .describe('A program, with its arguments, that run and explore start for it.'),
  cwd: values.path.optional().describe("The folder that its host runs in. Default: the world file's."),
  address: values.address.optional().describe('Default: unique, from its place in the list.'),
  tcp: values.tcp
    .optional()
    .describe('A TCP port to serve; 0 is any free one. 127.0.0.2:4901 gives it an address too.'),
  pty: values.pty.optional().describe('Serve a pseudo-TTY; a path also makes a symlink to it.'),
  gatt: values.gatt.optional(),
  gattCaching: z.boolean().optional().describe('False for files from generators that predate GATT caching.'),
  state: values.path.optional().describe('The file that holds the persistent store. Default: memory.'),
  position: values.position.optional().describe('In metres. Default: within a few metres of the rest.'),
  baud: z
    .int()
    .min(LIMITS.baud.min)
    .max(LIMITS.baud.max)
    .optional()
    .describe('Default: the wire takes no time.'),
  radio: values.radio.optional().describe(`One of ${RADIO_FORMS}.`),
  flowControl: z
    .boolean()
    .optional()
    .describe('False: the chip does not wait for the host, so bytes are lost when the port is full.'),
  resetPin: values.pty
    .optional()
    .describe('A named pipe, like a GPIO value file: 0 holds the chip in reset, 1 lets it boot.'),
  app: values.path.optional().describe('A TypeScript file that runs on the chip itself.'),
  bootOnAttach: z.boolean().optional().describe('Reset the device for each host that arrives.'),
  externalBonding: z.boolean().optional().describe('For sl_bt: the host stores the bonds.'),
  limits: limitsSchema.optional(),
  firmware: firmwareSchema.optional().describe('What the boot event reports.'),
});

export const worldFields = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(1, 'must be 1, the only version of the format that this release reads').optional(),
  seed: z.int().min(0).optional().describe('The seed of all random choices. Default: 1.'),
  clock: z.enum(['real', 'manual', 'skip', 'lockstep']).optional(),
  speed: z
    .number()
    .positive()
    .max(LIMITS.speed)
    .optional()
    .describe('How many times faster the real clock runs. Under lockstep, the top speed.'),
  timeLimit: values.duration.optional().describe('The virtual time at which a lockstep run fails.'),
  date: values.date.optional().describe("What the hosts' clocks show at time 0, under lockstep."),
  control: values.port.optional().describe('The port of the control API and dashboard; 0 is any free one.'),
  devices: z.array(deviceSchema).max(LIMITS.devices).optional().describe('Default: one, named "dut".'),
  peers: z.array(peerSchema).max(LIMITS.peers).optional(),
  faults: z.array(faultSchema).max(LIMITS.faults).optional(),
  expect: z.array(expectationSchema).max(LIMITS.expectations).optional().describe('What the verdict checks.'),
  allow: z.array(z.enum(MISTAKE_RULES)).optional().describe('The host mistakes that --strict lets pass.'),
  until: z.enum(['exit', 'met']).optional().describe('What ends vgecko run. Default: exit, of the program.'),
});

export type WorldSpec = z.infer<typeof worldFields>;
export type DeviceSpec = z.infer<typeof deviceSchema>;
