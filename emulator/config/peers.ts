/** The peers of a world file. docs/peers.md describes each. */
import * as z from 'zod';
import { MAX_LEGACY_DATA_BYTES } from '../../radio/advertising-data.ts';
import { eddystoneUrlProblem } from './eddystone-url.ts';
import { LIMITS } from './limits.ts';
import {
  atMostOneOf,
  bytes,
  exactlyOneOf,
  longUuid,
  oneOrMore,
  passkey,
  period,
  text,
} from './peer-values.ts';
import { phoneBehavior } from './phone-behavior.ts';
import { timeoutOutlastsInterval } from './phone-profiles.ts';
import { stepSchema } from './phone-steps.ts';
import * as values from './values.ts';

const MAX_VALUE_BYTES = 255;
const MAX_NAME_BYTES = 248;
const ABSOLUTE_ZERO_CELSIUS = -273.15;
/** A measurement holds a little more, in thousandths of a degree. */
const MAX_CELSIUS = 8000;

const uint16 = z.int().min(0).max(0xffff);

const walk = z.strictObject({
  path: z.array(values.position).min(1).describe('The places to walk to, in turn, from its position.'),
  speed: z.number().positive().optional().describe('In metres a second. Default: 1.4.'),
  repeat: z.boolean().optional().describe('Repeat the path for ever.'),
});

const pairing = z.strictObject({
  io: z
    .enum(['none', 'display', 'display-yes-no', 'keyboard', 'keyboard-display'])
    .optional()
    .describe('Default: keyboard-display for a phone; for others display with mitm, and none without.'),
  passkey: passkey.optional().describe('The passkey that it shows, or enters when asked.'),
  mitm: z
    .boolean()
    .optional()
    .describe('Insist on authentication. Default: if it has a passkey, or requires authenticated.'),
  bondable: z.boolean().optional().describe('Default: true.'),
  accept: z.boolean().optional().describe('False rejects each pairing that the other side asks for.'),
  confirm: z.boolean().optional().describe('False says that the two numbers of a comparison differ.'),
  initiate: z.boolean().optional().describe('Ask for security as soon as a connection opens.'),
  legacy: z.boolean().optional().describe('Pair by legacy pairing only, not by Secure Connections.'),
});

const placed = {
  name: values.name,
  address: values.address.optional().describe('Default: unique, from its place in the list.'),
  position: values.position.optional().describe('In metres. Default: within a few metres of the rest.'),
  walk: walk.optional(),
};

/** What every peer with a Bluetooth stack has. */
const stacked = z.strictObject({
  ...placed,
  privacy: z.boolean().optional().describe('Use resolvable private addresses.'),
  pairing: pairing.optional(),
  mtu: z.int().min(23).max(250).optional().describe('The greatest ATT MTU. Default: 247.'),
  slow: period('0ms', '1min')
    .optional()
    .describe('The delay before it handles each GATT packet that it receives.'),
  state: values.path.optional().describe('The file that holds its bonds. Default: memory.'),
});

const server = stacked.extend({
  requires: z
    .array(z.enum(['encrypted', 'authenticated', 'bonded']))
    .optional()
    .describe("What a link must be to use the characteristics of the peer's own services."),
  interval: period('20ms', '10.24s').optional().describe('Between advertisements. Default: 100ms.'),
  directed: z
    .union([z.boolean(), z.string()], 'must be true, or the name or address of a central')
    .optional()
    .describe('Advertise only to this node or address. True: to its last client, once it has had one.'),
});

const product = server.extend({
  deviceName: text(MAX_NAME_BYTES).optional().describe("The name on the air. Default: the peer's name."),
});

const every = period('1ms').optional().describe('Between measurements. Default: 1s.');

const thermometer = product.extend({
  kind: z.literal('thermometer'),
  celsius: oneOrMore(z.number().min(ABSOLUTE_ZERO_CELSIUS).max(MAX_CELSIUS))
    .optional()
    .describe('A temperature, or a list that repeats. Default: 21.'),
  every,
});

const heartRate = product.extend({
  kind: z.literal('heart-rate'),
  bpm: oneOrMore(uint16).optional().describe('A heart rate, or a list that repeats. Default: it varies.'),
  battery: z.int().min(0).max(100).optional().describe('In percent. Default: 100.'),
  every,
});

const echo = product.extend({ kind: z.literal('echo') });

const throughput = product.extend({ kind: z.literal('throughput') });

const voice = product.extend({ kind: z.literal('voice') });

const otaTarget = product.extend({ kind: z.literal('ota-target') });

const change = z
  .strictObject({
    characteristic: z.string().describe('Its id in the database, or its UUID.'),
    every: period('1ms'),
    hex: oneOrMore(bytes(MAX_VALUE_BYTES)).optional().describe('A value, or a list that repeats.'),
    text: oneOrMore(text(MAX_VALUE_BYTES)).optional().describe('A value in UTF-8, or a list that repeats.'),
  })
  .check(exactlyOneOf('hex', 'text'));

const peripheral = server.extend({
  kind: z.literal('peripheral'),
  gatt: values.gatt.optional(),
  gattCaching: z.boolean().optional().describe('False for files from generators that predate GATT caching.'),
  changes: z.array(change).optional().describe('Values that change, and notify whoever has subscribed.'),
});

const phone = stacked
  .extend({
    kind: z.literal('phone'),
    pairing: pairing
      .extend({
        ignoreRequests: z
          .int()
          .min(0)
          .optional()
          .describe("How many of a peripheral's requests for security it ignores on each connection."),
      })
      .optional(),
    steps: z.array(stepSchema).optional().describe('What it does after each boot, in order.'),
    repeat: z.boolean().optional().describe('Go through the steps for ever.'),
    ...phoneBehavior.shape,
  })
  .refine(timeoutOutlastsInterval, {
    path: ['timing'],
    error: 'needs a timeout above 2 × (1 + latency) × interval',
  });

const iBeacon = z.strictObject({
  uuid: longUuid.optional(),
  major: uint16.optional().describe('Default: 1.'),
  minor: uint16.optional().describe('Default: 1. It counts up through a crowd.'),
});

const eddystone = z
  .strictObject({
    url: z
      .string()
      .superRefine((url, context) => {
        const message = eddystoneUrlProblem(url);
        if (message !== undefined) context.addIssue({ code: 'custom', message });
      })
      .optional(),
    uid: bytes(16, 16).optional().describe('The namespace and instance. It counts up through a crowd.'),
  })
  .check(exactlyOneOf('url', 'uid'));

const beacon = z
  .strictObject({
    ...placed,
    kind: z.literal('beacon'),
    count: z
      .int()
      .min(1)
      .max(LIMITS.nodes)
      .optional()
      .describe('Makes a crowd, named name-1, name-2 and so on.'),
    interval: server.shape.interval,
    privacy: z.boolean().optional().describe('Use non-resolvable private addresses.'),
    ibeacon: iBeacon.optional().describe('The default format.'),
    eddystone: eddystone.optional(),
    hex: bytes(MAX_LEGACY_DATA_BYTES).optional().describe('The advertising data itself, well formed or not.'),
  })
  .check(atMostOneOf('ibeacon', 'eddystone', 'hex'));

const hci = z.strictObject({
  ...placed,
  kind: z.literal('hci'),
  tcp: values.port.optional(),
  pty: values.pty.optional(),
});

export const peerSchema = z.discriminatedUnion('kind', [
  thermometer,
  heartRate,
  echo,
  throughput,
  voice,
  otaTarget,
  peripheral,
  phone,
  beacon,
  hci,
]);

/** What can be set while a peer runs. Each kind takes its own keys. */
export const peerValuesSchema = z
  .strictObject({
    celsius: thermometer.shape.celsius,
    bpm: heartRate.shape.bpm,
    battery: heartRate.shape.battery,
    characteristic: change.shape.characteristic.optional(),
    hex: bytes(MAX_VALUE_BYTES).optional(),
    text: text(MAX_VALUE_BYTES).optional(),
  })
  .check(atMostOneOf('hex', 'text'))
  .refine((given) => Object.keys(given).length > 0, 'must set a value');

export type PeerValues = z.infer<typeof peerValuesSchema>;
export type PeerSpec = z.infer<typeof peerSchema>;
export type PeerOf<Kind extends PeerSpec['kind']> = Extract<PeerSpec, { kind: Kind }>;
export type GeckoPeerSpec = z.infer<typeof stacked> & { readonly kind: string };
export type ServerSpec = z.infer<typeof server> & GeckoPeerSpec;
export type ProductSpec = z.infer<typeof product>;
export type PairingSpec = z.infer<typeof pairing>;
export type WalkSpec = z.infer<typeof walk>;
export type ChangeSpec = z.infer<typeof change>;
