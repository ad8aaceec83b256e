/** Starting and following periodic trains on sl_bt devices. */
import { bytes } from './bytes.ts';

export const AUTO_START = 2;
export const DATA = bytes('02ff01');
export const REPORT = 'periodic_sync_report';
export const DISALLOWED = 0x100c;

export async function startTrain(host, { interval = 80, flags = AUTO_START, data = DATA } = {}) {
  await host.onSet('periodic_advertiser_set_data', { data });
  await host.onSet('periodic_advertiser_start', { interval_min: interval, interval_max: interval, flags });
}

export async function follow(host, advertiser, event = 'periodic_sync_opened') {
  await host.call('sync_scanner_open', { ...advertiser.peer, adv_sid: 0 });
  return host.waitFor(event);
}

export const acceptTransfers = (host, timeout = 300) =>
  host.call('past_receiver_set_default_sync_receive_parameters', {
    mode: 1,
    skip: 0,
    timeout,
    reporting_mode: 1,
  });
