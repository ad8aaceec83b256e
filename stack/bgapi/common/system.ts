/** What the system class, and 2.13's hardware class, share with sl_bt's system class. */
import { requireFlag, requireRange } from '../../core/refusal.ts';
import type { Firmware } from '../../system/firmware.ts';
import { saveIdentity } from '../../system/identity.ts';
import type { CommandParams } from '../v2/messages/index.ts';
import { identityAddress, MAX_UINT16 } from './radio-parameters.ts';
import type { CommonHandlers } from './types.ts';

const MAX_TICKS = 0x7fffffff;

export const commonSystemHandlers: CommonHandlers<
  | 'system_hello'
  | 'system_halt'
  | 'system_get_counters'
  | 'system_set_identity_address'
  | 'system_data_buffer_write'
  | 'system_data_buffer_clear'
> = {
  system_hello: () => undefined,

  system_halt: (firmware, { halt }) => firmware.halt.set(requireFlag('halt', halt)),

  system_get_counters({ context }, { reset }) {
    const counters = context.radio.packetCounters(reset !== 0);
    return {
      tx_packets: counters.transmitted & MAX_UINT16,
      rx_packets: counters.received & MAX_UINT16,
      crc_errors: counters.crcErrors & MAX_UINT16,
      failures: counters.failures & MAX_UINT16,
    };
  },

  system_set_identity_address({ context }, { address, type }) {
    saveIdentity(context.store, identityAddress(address, 'type', type));
  },

  system_data_buffer_write: ({ dataBuffer }, { data }) => dataBuffer.append(data),

  system_data_buffer_clear({ dataBuffer }) {
    dataBuffer.take();
  },
};

export function randomData(
  maxBytes: number,
): CommonHandlers<'system_get_random_data'>['system_get_random_data'] {
  return ({ entropy }, { length }) => {
    requireRange('length', length, 0, maxBytes);
    return { data: entropy.bytes(length) };
  };
}

export function setSoftTimer(
  { softTimers }: Firmware,
  {
    time,
    slack = 0,
    handle,
    single_shot,
  }: CommandParams<'hardware_set_soft_timer'> & { readonly slack?: number },
): void {
  requireRange('time', time, 0, MAX_TICKS);
  if (time === 0) softTimers.stop(handle);
  else softTimers.start(handle, time, slack, !requireFlag('single_shot', single_shot));
}

export function noteBusyRadio({ gap: { activity }, context }: Firmware): void {
  if (activity !== undefined)
    context.mistake('tx-power-while-busy', `system_set_tx_power is for an idle radio, but ${activity}`);
}
