/** The Power Control Request and Power Change Indication procedures (Core Vol 6, Part B, 5.1.17 and 5.1.18). */
import { clamp } from '../../base/clamp.ts';
import { HciStatus } from '../../hci-status.ts';
import { hasFeature } from '../../link-features.ts';
import type { GoldenRanges, LinkPower, PowerLevel, RssiRange } from '../../link.ts';
import { PHY_BY_RATE_BIT, PhyRateBit, type Phy } from '../../phy.ts';
import { controlPayload, type Control } from './control.ts';

/** The vendor's default golden range. A signal outside it is steered to its middle. */
const DEFAULT_RANGE: RssiRange = { minDbm: -60, maxDbm: -40 };

/** A request holds a signed byte, whose highest value asks for full power. */
const MAX_DELTA_DB = 126;

const AT_MINIMUM = 1;
const AT_MAXIMUM = 2;
const ALL_RATES = 0x0f;
/** For the acceptable power reduction, which is not worked out. */
const UNKNOWN = 0xff;

/** Flags, delta and level, as both the response and the indication carry them. */
function levelBytes({ atMinimum, atMaximum, deltaDb, levelDbm }: PowerLevel): Buffer {
  return Buffer.of((atMinimum ? AT_MINIMUM : 0) | (atMaximum ? AT_MAXIMUM : 0), deltaDb, levelDbm);
}

function readLevel(phy: Phy, bytes: Buffer): PowerLevel {
  const flags = bytes.readUInt8(0);
  return {
    phy,
    levelDbm: bytes.readInt8(2),
    deltaDb: bytes.readInt8(1),
    atMinimum: (flags & AT_MINIMUM) !== 0,
    atMaximum: (flags & AT_MAXIMUM) !== 0,
  };
}

export class PowerControl implements LinkPower {
  minDbm: number;
  goldenRanges: GoldenRanges | undefined;
  readonly #control: Control;
  #fixed = false;
  /** The level that the peer last heard of. */
  #toldDbm: number;
  #regulating = false;
  /** The sign of the change that the peer has declined to make. */
  #declined = 0;
  /** The PHY that the host has asked about. */
  #reading: Phy | undefined;
  /** The request on the air. One that asks for no change is the host's. */
  #asked: { readonly phy: Phy; readonly deltaDb: number } | undefined;

  constructor(control: Control) {
    const { state } = control;
    this.#control = control;
    this.minDbm = this.#toldDbm = state.port.txPowerDbm;
    control.on('LL_POWER_CONTROL_REQ', (data) => this.#answer(data.readUInt8(0), data.readInt8(1)));
    control.on('LL_POWER_CONTROL_RSP', (data) => this.#conclude(HciStatus.success, data));
    control.on('LL_POWER_CHANGE_IND', (data) => {
      const level = readLevel(state.peerPhy, data.subarray(1));
      this.#declined = 0;
      if (level.deltaDb !== 0) state.listener?.peerPowerChanged?.(level);
    });
  }

  get levelDbm(): number {
    return this.#control.state.port.txPowerDbm;
  }

  get maxDbm(): number {
    return this.#control.state.port.radio.settings.txPowerDbm;
  }

  get readingPeer(): boolean {
    return this.#reading !== undefined;
  }

  get isIdle(): boolean {
    return this.#correctionDb() === 0;
  }

  fix(levelDbm: number): void {
    const control = this.#control;
    this.#fixed = true;
    if (this.#moveTo(levelDbm) === 0) return;
    const finish = (): void => void control.finish('LL_POWER_CHANGE_IND');
    const payload = (): Buffer => controlPayload('LL_POWER_CHANGE_IND', ALL_RATES, this.#tellPeer());
    control.run({
      request: 'LL_POWER_CHANGE_IND',
      start: () => {
        if (this.#peerTakesPart()) control.outbox.addControl({ payload, acknowledged: finish });
        else finish();
      },
    });
  }

  readPeer(phy: Phy): void {
    this.#reading = phy;
    this.#ask();
  }

  regulatePeer(enabled: boolean): void {
    this.#control.state.port.wake();
    this.#regulating = enabled;
  }

  eventBegins(): void {
    if (!this.#asked && !this.isIdle) this.#ask();
  }

  #peerTakesPart(): boolean {
    return hasFeature(this.#control.state.peerFeatures, 'powerControl');
  }

  #correctionDb(): number {
    const { rssiDbm, peerPhy } = this.#control.state;
    const { minDbm, maxDbm } = this.goldenRanges?.[peerPhy] ?? DEFAULT_RANGE;
    if (!this.#regulating || (rssiDbm >= minDbm && rssiDbm <= maxDbm)) return 0;
    const deltaDb = clamp(Math.round((minDbm + maxDbm) / 2) - rssiDbm, -MAX_DELTA_DB, MAX_DELTA_DB);
    return Math.sign(deltaDb) !== this.#declined && this.#peerTakesPart() ? deltaDb : 0;
  }

  #ask(): void {
    const control = this.#control;
    control.run({
      request: 'LL_POWER_CONTROL_REQ',
      start: () => {
        const phy = this.#reading ?? control.state.peerPhy;
        const deltaDb = this.#reading ? 0 : this.#correctionDb();
        if (this.#reading || deltaDb !== 0) {
          this.#asked = { phy, deltaDb };
          control.send('LL_POWER_CONTROL_REQ', [PhyRateBit[phy], deltaDb, Math.round(this.levelDbm)]);
        } else {
          control.finish('LL_POWER_CONTROL_REQ');
        }
      },
      refused: (status) => this.#conclude(status),
    });
  }

  #conclude(status: number, response?: Buffer): void {
    const asked = this.#asked;
    if (!asked) return;
    const { state } = this.#control;
    const level = response && readLevel(asked.phy, response);
    this.#asked = undefined;
    if (asked.deltaDb === 0) this.#reading = undefined;
    else this.#declined = level?.deltaDb ? 0 : Math.sign(asked.deltaDb);
    this.#control.finish('LL_POWER_CONTROL_REQ');
    if (level?.deltaDb) state.listener?.peerPowerChanged?.(level);
    if (asked.deltaDb === 0) state.listener?.peerPowerRead?.(status, asked.phy, level);
  }

  #answer(rateBit: number, deltaDb: number): void {
    const control = this.#control;
    if (!PHY_BY_RATE_BIT[rateBit]) {
      control.reject('LL_POWER_CONTROL_REQ', HciStatus.invalidLlParameters);
      return;
    }
    if (!this.#fixed && deltaDb !== 0) this.#moveTo(clamp(this.levelDbm + deltaDb, this.minDbm, this.maxDbm));
    control.outbox.addControl({
      payload: () => controlPayload('LL_POWER_CONTROL_RSP', this.#tellPeer(), UNKNOWN),
    });
  }

  /** Returns the change in whole dB, which is how both the host and the peer are told of it. */
  #moveTo(levelDbm: number): number {
    const { state } = this.#control;
    const fromDbm = this.levelDbm;
    state.port.txPowerDbm = levelDbm;
    const level = this.#level(fromDbm);
    if (level.deltaDb !== 0) state.tellSoon((listener) => listener.powerChanged?.(level));
    return level.deltaDb;
  }

  #tellPeer(): Buffer {
    const level = this.#level(this.#toldDbm);
    this.#toldDbm = this.levelDbm;
    return levelBytes(level);
  }

  #level(fromDbm: number): PowerLevel {
    const levelDbm = Math.round(this.levelDbm);
    return {
      phy: this.#control.state.phy,
      levelDbm,
      deltaDb: levelDbm - Math.round(fromDbm),
      atMinimum: this.levelDbm <= this.minDbm,
      atMaximum: this.levelDbm >= this.maxDbm,
    };
  }
}
