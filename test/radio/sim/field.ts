/** Bare radios on one air, and recorders for what they tell their hosts. */
import { Clock, MS } from '../../../radio/base/clock.ts';
import { Random } from '../../../radio/base/random.ts';
import { Air } from '../../../radio/sim/air/air.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';

export const ATT = 4;
export const KEY = Buffer.alloc(16, 7);
export const KEY_ID = { ediv: 0x1234, rand: Buffer.from('0102030405060708', 'hex') };
export const TIMING = { minIntervalUs: 25 * MS, maxIntervalUs: 50 * MS, latency: 0, timeoutUs: 1000 * MS };

export const every = (ms) => ({ minIntervalUs: ms * MS, maxIntervalUs: ms * MS });

/** A listener that notes each call with its time, and then passes it to `on`. */
class Recorder {
  calls = [];
  on = {};

  constructor(clock) {
    this.listener = new Proxy(
      {},
      {
        get:
          (_, name) =>
          (...values) => {
            this.calls.push({ name, values, timeUs: clock.nowUs });
            return this.on[name]?.(...values);
          },
      },
    );
  }

  named(name) {
    return this.calls.filter((call) => call.name === name);
  }

  /** The first argument of each such call. */
  told(name) {
    return this.named(name).map((call) => call.values[0]);
  }

  get payloads() {
    return this.named('received').map((call) => call.values[1]);
  }
}

export class Field {
  clock = new Clock();
  #radios = 0;

  constructor(seed = 1) {
    this.random = new Random(seed);
    this.air = new Air(this.clock, this.random.fork('air'));
  }

  run(ms) {
    this.clock.runUntil(this.clock.nowUs + ms * MS);
  }

  recorder() {
    return new Recorder(this.clock);
  }

  /** Every packet from now on. */
  capture() {
    const packets = [];
    this.air.monitor((packet) => packets.push(packet));
    return packets;
  }

  radio(position = [this.#radios, 0]) {
    const number = this.#radios++;
    const radio = new SimRadio(this.air, `r${number}`, position, this.random.fork('radio'));
    const suffix = number.toString(16).padStart(4, '0').replace(/../, '$&:');
    return Object.assign(radio, { address: { value: `00:0b:57:00:${suffix}`, type: 0 } });
  }

  /** Legacy, neither connectable nor scannable, every 100 ms. */
  advertise(radio, parameters = {}) {
    const recorder = this.recorder();
    recorder.on.accepts = () => true;
    recorder.on.connected = (link) => this.#adopt((recorder.end = this.recorder()), link, radio);
    recorder.advertiser = radio.advertise(
      {
        address: radio.address,
        data: Buffer.from('020106', 'hex'),
        scanResponse: Buffer.from('03094869', 'hex'),
        train: undefined,
        legacy: true,
        connectable: false,
        scannable: false,
        intervalUs: 100 * MS,
        channelMap: 7,
        txPowerDbm: 8,
        durationUs: 0,
        maxEvents: 0,
        sid: 0,
        primaryPhy: '1m',
        secondaryPhy: '1m',
        anonymous: false,
        includeTxPower: false,
        ...parameters,
      },
      recorder.listener,
    );
    return recorder;
  }

  /** Passive, and listening all the time. */
  scan(radio, parameters = {}) {
    const reports = [];
    const all = { ...scanWindow(radio), active: false, accepts: () => true, ...parameters };
    return { reports, scanner: radio.scan(all, (report) => reports.push(report)) };
  }

  connect(radio, peer, parameters = {}) {
    const end = this.recorder();
    const all = { ...scanWindow(radio), peer, resolvesToPeer: () => false, timing: TIMING, ...parameters };
    end.attempt = radio.connect(all, (link) => this.#adopt(end, link, radio));
    return end;
  }

  /** Two new radios, at the instant when a link has opened between them. */
  open({ timing = {}, advertising = {}, phy = '1m', radios = [this.radio(), this.radio()] } = {}) {
    const set = this.advertise(radios[1], { connectable: true, scannable: true, ...advertising });
    const central = this.connect(radios[0], radios[1].address, { phy, timing: { ...TIMING, ...timing } });
    while (!central.link || !set.end) this.clock.runUntil(this.clock.nextUs);
    return { central, peripheral: set.end, ends: [central, set.end] };
  }

  /** As `open`, once the link's own procedures are over. */
  link(options) {
    const pair = this.open(options);
    this.run((10 * pair.central.link.timing.intervalUs) / MS);
    for (const end of pair.ends) end.calls.length = 0;
    return pair;
  }

  setPhy({ central }, preferred, coding = 'coded-s8') {
    central.link.setPhyPreference({ preferred, accepted: 7, coding });
    central.link.updatePhy();
    this.run(1000);
  }

  encrypt({ central, peripheral }, centralKey = KEY, peripheralKey = centralKey) {
    peripheral.on.keyRequested = () => peripheral.link.provideKey(peripheralKey ?? undefined);
    central.link.encrypt(centralKey, KEY_ID);
    this.run(600);
  }

  #adopt(end, link, radio) {
    Object.assign(end, { link, radio, openedUs: this.clock.nowUs });
    return end.listener;
  }
}

function scanWindow({ address }) {
  return { address, phy: '1m', intervalUs: 10 * MS, windowUs: 10 * MS, channelMap: 7 };
}

/** The opcodes of the control PDUs among `packets`. */
export function opcodes(packets, kind) {
  const control = packets.filter((packet) => packet.kind === kind && (packet.clearPdu[0] & 3) === 3);
  return control.map(({ clearPdu }) => clearPdu[clearPdu.length - clearPdu[1]]);
}
