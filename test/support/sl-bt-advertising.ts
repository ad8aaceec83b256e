/** Advertising, scanning and connecting on sl_bt devices. */
import { distinct } from './gap.ts';

export const LEGACY = 'scanner_legacy_advertisement_report';
export const EXTENDED = 'scanner_extended_advertisement_report';

export async function scan(
  host,
  { mode = 0, flags = 0, filter_policy = 0, scanning_phy = 1, discover_mode = 2 } = {},
) {
  await host.call('scanner_stop');
  await host.call('scanner_set_parameters_and_filter', {
    mode,
    interval: 160,
    window: 160,
    flags,
    filter_policy,
  });
  await host.call('scanner_start', { scanning_phy, discover_mode });
}

export const startLegacy = (host, connect = 2) => host.onSet('legacy_advertiser_start', { connect });
export const startExtended = (host, connect = 0, flags = 0) =>
  host.onSet('extended_advertiser_start', { connect, flags });
export const senders = (scanner, ms?) => distinct(scanner.during(LEGACY, ms).map(({ address }) => address));
export const setPrivacy = (host, privacy = 1) => host.call('gap_set_privacy_mode', { privacy, interval: 1 });
export const open = (host, peer) =>
  host.call(host.api === '2.13' ? 'le_gap_connect' : 'connection_open', { ...peer, initiating_phy: 1 });
export const direct = (host, peer_addr, connect = 5, peer_addr_type = 0) =>
  host.onSet('legacy_advertiser_start_directed', { connect, peer_addr, peer_addr_type });
