import { MS } from '../../../radio/base/clock.ts';
import type { V2Api } from '../../../stack/bgapi/v2/messages/index.ts';
import { HostClient } from '../host/client.ts';
import type { Host } from '../host/host.ts';
import { wallClockWait } from '../time/alarm.ts';
import type { Device } from './device.ts';

/** Attaches a host in this process. Unless the clock is real, its waiting is what makes virtual time pass. */
export function attachHost(device: Device, onClose: () => void): Host {
  const { pacer } = device.context;
  const attachment = device.line.attach({
    write: (bytes) => {
      host.receive(bytes);
      return true;
    },
    hold: () => undefined,
  });
  if (!attachment) throw new Error(`${device.name} has a host already, on one of its ports`);

  const host: HostClient<V2Api> = new HostClient<V2Api>(device.dialect, {
    write: (bytes) => attachment.send(bytes),
    wait:
      pacer.mode === 'real'
        ? wallClockWait
        : (timeoutMs, onTimeout) => pacer.hurry(timeoutMs * MS, onTimeout),
    get lastRefusal() {
      return device.uart.lastRefusal;
    },
    close: () => {
      attachment.detach();
      onClose();
    },
  });
  return host;
}
