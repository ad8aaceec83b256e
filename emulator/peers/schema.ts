import * as z from 'zod';
import * as values from '../world/values.ts';

const placed = {
  name: values.name,
  address: values.address.optional(),
  position: values.position.optional(),
};

const hci = z.strictObject({
  ...placed,
  kind: z.literal('hci'),
  tcp: values.port.optional(),
  pty: values.pty.optional(),
});

export const peerSchema = z.discriminatedUnion('kind', [hci]);

export type PeerSpec = z.infer<typeof peerSchema>;
