/** The transmit power of one connection, at both of its ends. */
import type { PowerLevel } from '../../../../radio/link.ts';
import { PHY_BY_RATE_BIT, PhyRateBit } from '../../../../radio/phy.ts';
import { requireChoice, requireFlag } from '../../../core/refusal.ts';
import { fromDbm, toDbm } from '../../../gap/device-state/tx-power.ts';
import { UNAVAILABLE_DBM } from '../../common/placeholders.ts';
import type { Events, Handlers } from './ncp.ts';

const AT_MINIMUM = 1;
const AT_MAXIMUM = 2;

const NO_LEVEL = { power_level: UNAVAILABLE_DBM, flags: 0, delta: UNAVAILABLE_DBM };

export const powerHandlers: Handlers<'connection'> = {
  connection_set_power_reporting({ gap }, { connection, mode }) {
    gap.links.control(connection).powerReporting.own = requireFlag('mode', mode);
  },

  connection_set_remote_power_reporting({ gap }, { connection, mode }) {
    gap.links.control(connection).reportPeerPower(requireFlag('mode', mode));
  },

  connection_get_tx_power({ gap }, { connection, phy }) {
    const { levelDbm, maxDbm } = gap.links.control(connection).power;
    requireChoice('phy', phy, PHY_BY_RATE_BIT);
    return { current_level: Math.round(levelDbm), max_level: Math.round(maxDbm) };
  },

  connection_get_remote_tx_power({ gap }, { connection, phy }) {
    gap.links.control(connection).readPeerPower(requireChoice('phy', phy, PHY_BY_RATE_BIT));
  },

  connection_set_tx_power({ gap, output }, { connection, tx_power }) {
    const { power } = gap.links.control(connection);
    // In earlier releases the minimum of system_set_tx_power binds only the peer's requests.
    const least = output.since('11.0') ? fromDbm(power.minDbm) : -Infinity;
    const selected = gap.txPower.withinGlobal(Math.max(tx_power, least));
    power.fix(toDbm(selected));
    return { tx_power_out: selected };
  },
};

export const powerEvents: Events = {
  powerChanged: (output, { connection, ...level }) =>
    output.emit('connection_tx_power', { connection, ...fieldsOf(level) }),

  peerPowerChanged: (output, { connection, ...level }) =>
    output.emit('connection_remote_tx_power', { connection, ...fieldsOf(level) }),

  peerPowerRead(output, { connection, phy, level, cause }, why) {
    const fields = level ? fieldsOf(level) : { phy: PhyRateBit[phy], ...NO_LEVEL };
    output.emit(
      'connection_get_remote_tx_power_completed',
      { status: output.result(cause), connection, ...fields },
      why,
    );
  },
};

function fieldsOf(level: PowerLevel): Record<'phy' | keyof typeof NO_LEVEL, number> {
  return {
    phy: PhyRateBit[level.phy],
    power_level: level.levelDbm,
    flags: (level.atMinimum ? AT_MINIMUM : 0) | (level.atMaximum ? AT_MAXIMUM : 0),
    delta: level.deltaDb,
  };
}
