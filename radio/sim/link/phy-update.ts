/**
 * The PHY Update procedure (Core Vol 6, Part B, 5.1.10). Either end asks, and the central decides, always on
 * one PHY for both directions. If both ask at once, the central's request stands and its outcome
 * ends both (5.3).
 */
import { uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import type { PhyPreference } from '../../link.ts';
import { ALL_PHYS, PhyBit, type Phy } from '../../phy.ts';
import type { Control } from './control.ts';

const FASTEST_FIRST = [PhyBit['2m'], PhyBit['1m'], PhyBit['coded-s8']];
const CODED = PhyBit['coded-s8'];
const UNCHANGED = 0;

/** The PHYs that a request or response allows in both directions. */
function offered(data: Buffer): number {
  return data.readUInt8(0) & data.readUInt8(1) & ALL_PHYS;
}

export class PhyUpdate {
  preference: PhyPreference;
  readonly #control: Control;

  constructor(control: Control) {
    const { state } = control;
    this.#control = control;
    const coding = state.phy === 'coded-s2' ? state.phy : 'coded-s8';
    this.preference = { preferred: ALL_PHYS, accepted: ALL_PHYS, coding };
    if (state.isCentral) {
      control.on('LL_PHY_REQ', (data) => this.#receiveRequest(offered(data)));
      control.on('LL_PHY_RSP', (data) => {
        if (!control.isRunning('LL_PHY_REQ') || control.awaitsInstant) return;
        this.#decide(this.preference.preferred & ALL_PHYS, offered(data));
      });
    } else {
      control.on('LL_PHY_REQ', (data) => this.#offer('LL_PHY_RSP', this.preference.accepted, offered(data)));
      control.on('LL_PHY_UPDATE_IND', (data) => this.#receiveIndication(data));
    }
  }

  request(): void {
    const control = this.#control;
    control.run({
      request: 'LL_PHY_REQ',
      start: () => this.#offer('LL_PHY_REQ', this.preference.preferred),
      refused: (status) => {
        if (status !== HciStatus.llProcedureCollision) this.#keep();
      },
    });
  }

  #offer(name: 'LL_PHY_REQ' | 'LL_PHY_RSP', phys: number, peers: number = ALL_PHYS): void {
    const { state } = this.#control;
    const set = phys & ALL_PHYS || PhyBit[state.phy];
    state.mayBecomeCoded ||= (set & peers & CODED) !== 0;
    this.#control.send(name, [set, set]);
  }

  #receiveRequest(wanted: number): void {
    const control = this.#control;
    if (control.awaitsInstant) control.reject('LL_PHY_REQ', HciStatus.differentTransactionCollision);
    else if (control.isRunning('LL_PHY_REQ')) control.reject('LL_PHY_REQ', HciStatus.llProcedureCollision);
    else this.#decide(wanted, this.preference.accepted);
  }

  /** To want every PHY is to have no preference, which is no reason to change. */
  #decide(wanted: number, accepted: number): void {
    const control = this.#control;
    const current = PhyBit[control.state.phy];
    const content = wanted === ALL_PHYS && accepted & current;
    const choice = content ? current : (FASTEST_FIRST.find((bit) => wanted & accepted & bit) ?? current);
    if (choice === current) {
      control.send('LL_PHY_UPDATE_IND', [UNCHANGED, UNCHANGED, uint16(0)]);
      this.#keep();
    } else {
      control.state.mayBecomeCoded = choice === CODED;
      control.announce('LL_PHY_UPDATE_IND', [choice, choice], () => this.#change(choice));
      control.finish('LL_PHY_REQ');
    }
  }

  #receiveIndication(data: Buffer): void {
    const choice = FASTEST_FIRST.find((bit) => bit === offered(data));
    if (choice) {
      this.#control.state.mayBecomeCoded = choice === CODED;
      this.#control.expect(data, () => this.#change(choice));
      this.#control.finish('LL_PHY_REQ');
    } else {
      this.#keep();
    }
  }

  /** The end that asked is told even so, and on the Coded PHY takes up the rate that it prefers. */
  #keep(): void {
    const { state } = this.#control;
    state.mayBecomeCoded = false;
    if (!this.#control.finish('LL_PHY_REQ')) return;
    state.phy = this.#phyOf(PhyBit[state.phy]);
    state.listener?.phyUpdated();
  }

  #change(choice: number): void {
    const { state } = this.#control;
    state.mayBecomeCoded = false;
    state.phy = state.peerPhy = this.#phyOf(choice);
    state.listener?.phyUpdated();
  }

  #phyOf(bit: number): Phy {
    return bit === PhyBit['1m'] ? '1m' : bit === PhyBit['2m'] ? '2m' : this.preference.coding;
  }
}
