/** What the peers that have a Bluetooth stack share: they are devices, each with a small app. */
import type { AttributeTable } from '../../../gatt-db/table.ts';
import type { Flash } from '../../../ps-store/store.ts';
import { Channel } from '../../../radio/link.ts';
import { v2 } from '../../../stack/bgapi/v2/dialect.ts';
import { SmIoCapability } from '../../../stack/bgapi/v2/messages/enums.ts';
import type { Firmware } from '../../../stack/system/firmware.ts';
import { durationUs } from '../../config/duration.ts';
import type { GeckoPeerSpec } from '../../config/peers.ts';
import type { NodeContext } from '../core/node.ts';
import { Device } from '../device/device.ts';
import type { InterceptedRadio } from '../device/intercepted-radio.ts';
import { CommandError } from '../host/host.ts';
import type { App, AppChip } from '../scripts/app.ts';

export const CANCEL_PASSKEY = -1;

/** The flags of sm_configure. */
const SmFlag = { mitm: 0x01, confirmBonding: 0x08 } as const;
const IO_CAPABILITIES = {
  none: SmIoCapability.noinputnooutput,
  display: SmIoCapability.displayonly,
  'display-yes-no': SmIoCapability.displayyesno,
  keyboard: SmIoCapability.keyboardonly,
  'keyboard-display': SmIoCapability.keyboarddisplay,
};
const DEFAULT_ADDRESS_LIFETIME = 0;
const WATCHDOG_MS = 1000;
/** The bond that was used longest ago makes room for a new one, so a peer never runs out. */
const BONDING_DATABASE = { max_bonding_count: 8, policy_flags: 2 };

interface PeerParts {
  readonly flash: Flash;
  readonly table: AttributeTable;
  /** Runs at each boot, once the shared options are in effect. */
  readonly app: App;
  readonly radio?: InterceptedRadio | undefined;
}

export class GeckoPeer extends Device {
  constructor(context: NodeContext, spec: GeckoPeerSpec, { app, ...parts }: PeerParts) {
    const { kind, slow, pairing = {} } = spec;
    const firmware = withWatchdog((chip) => {
      setUp(chip, spec);
      app(chip);
    });
    super(context, { ...parts, kind, dialect: v2, app: { app: firmware, locate: () => `the ${kind}` } });

    this.onBoot(({ sm }) => (sm.settings.legacyOnly = pairing.legacy ?? false));
    if (slow) this.#slowDown(durationUs(slow));
  }

  /** For what no BGAPI command can make a Blue Gecko do. */
  protected onBoot(adjust: (firmware: Firmware) => void): void {
    this.prependListener('state', () => this.chip.firmware && adjust(this.chip.firmware));
  }

  /** A busy peer's links keep time, but each ATT packet reaches its stack late. */
  #slowDown(delayUs: number): void {
    this.radio?.received.override((packet, next) => {
      if (packet.channel === Channel.att) this.context.clock.after(delayUs, () => next(packet));
      else next(packet);
    });
  }
}

/** If a fault refuses a command that sets a peer up, the peer reboots and tries again, as a product would. */
function withWatchdog(app: App): App {
  return (chip) => {
    try {
      app(chip);
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      chip.log(`will reboot, as ${error.message}`);
      chip.after(WATCHDOG_MS, () => chip.call('system_reset', { dfu: 0 }));
    }
  };
}

/** Puts the shared options into effect. */
function setUp(chip: AppChip, { privacy, mtu, pairing = {} }: GeckoPeerSpec): void {
  const { passkey, mitm = passkey !== undefined, bondable = true, accept = true, initiate } = pairing;
  const { io = mitm ? 'display' : 'none' } = pairing;

  if (privacy) chip.call('le_gap_set_privacy_mode', { privacy: 1, interval: DEFAULT_ADDRESS_LIFETIME });
  if (mtu !== undefined) chip.call('gatt_set_max_mtu', { max_mtu: mtu });
  if (passkey !== undefined) chip.call('sm_set_passkey', { passkey });
  // This writes to flash, which a fault may have taken away.
  chip.attempt('sm_store_bonding_configuration', BONDING_DATABASE);
  chip.call('sm_set_bondable_mode', { bondable: Number(bondable) });
  chip.call('sm_configure', {
    flags: (mitm ? SmFlag.mitm : 0) | (accept ? 0 : SmFlag.confirmBonding),
    io_capabilities: IO_CAPABILITIES[io],
  });

  if (initiate) {
    chip.on('le_connection_opened', ({ connection }) => chip.attempt('sm_increase_security', { connection }));
  }
  chip.on('sm_confirm_bonding', ({ connection }) =>
    chip.attempt('sm_bonding_confirm', { connection, confirm: 0 }),
  );
  for (const showing of ['sm_passkey_display', 'sm_confirm_passkey'] as const) {
    chip.on(showing, (shown) => chip.log(`shows the passkey ${String(shown.passkey).padStart(6, '0')}`));
  }
}
