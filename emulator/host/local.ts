import { MS } from '../../radio/clock.ts';
import type { Device } from '../device/device.ts';
import { HostClient, wallClockWait } from './client.ts';
import type { Host } from './host.ts';

/** Attaches a host in this process. Unless the clock is real, its waiting is what makes virtual time pass. */
export function attachHost(device: Device, onClose: () => void): Host {
  const { pacer } = device.site;
  const attachment = device.line.attach({
    write: (bytes) => {
      host.receive(bytes);
      return true;
    },
    hold: () => undefined,
  });
  if (!attachment) throw new Error(`${device.name} has a host already, on one of its ports`);

  const host: HostClient = new HostClient({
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
