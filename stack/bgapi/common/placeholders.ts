/** What a field holds where there is nothing to tell. */

/** In place of a bonding, advertising or connection handle. */
export const NO_HANDLE = 0xff;
export const NO_SYNC = 0xffff;
/** In place of a transmit power, a change of it or an RSSI. */
export const UNAVAILABLE_DBM = 127;
/** Cancels Passkey Entry, or asks for a random passkey. */
export const NO_PASSKEY = -1;
