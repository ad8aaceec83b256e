/** The Feature Exchange and Version Exchange procedures (Core Vol 6, Part B, 5.1.4 and 5.1.5). */
import { uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { featureSet, type LinkCapabilities } from '../../link-features.ts';
import { controlPayload, type Control } from './control.ts';

const CORE_5_1: LinkCapabilities = { coreVersion: 0x0a, features: featureSet([]) };
const SILICON_LABS = 0x02ff;
const SUBVERSION = uint16(0);

const FEATURE_REQUESTS = ['LL_PERIPHERAL_FEATURE_REQ', 'LL_FEATURE_REQ'] as const;
type FeatureRequest = (typeof FEATURE_REQUESTS)[number];

export class FeatureExchange {
  /** Read as each PDU is sent, since the host sets them after the opening procedures are queued. */
  capabilities = CORE_5_1;
  peerVersion: Buffer | undefined;
  readonly #control: Control;
  readonly #request: FeatureRequest;
  #featuresWanted = true;
  #versionWanted = false;

  constructor(control: Control) {
    const { isCentral } = control.state;
    const [peers, own] = isCentral ? FEATURE_REQUESTS : ([FEATURE_REQUESTS[1], FEATURE_REQUESTS[0]] as const);
    this.#control = control;
    this.#request = own;
    control.on(peers, (features) => {
      this.#sendFeatures('LL_FEATURE_RSP');
      this.#learn(features);
    });
    control.on('LL_FEATURE_RSP', (features) => {
      if (!control.isRunning(own)) return;
      this.#learn(features);
      control.finish(own);
    });
    // Each end sends its version once at most, and the central goes first.
    control.on('LL_VERSION_IND', (version) => {
      if (this.peerVersion) return;
      this.peerVersion = version;
      if (!isCentral) this.#sendVersion();
      control.finish('LL_VERSION_IND');
      if (this.#versionWanted) control.state.listener?.versionRead?.();
    });
  }

  readFeatures(): void {
    const request = this.#request;
    this.#featuresWanted = true;
    this.#control.run({
      request,
      start: () => this.#sendFeatures(request),
      refused: (status) => {
        this.#control.finish(request);
        this.#report(status);
      },
    });
  }

  exchangeVersions(): void {
    const control = this.#control;
    const start = (): void => {
      if (this.peerVersion) control.finish('LL_VERSION_IND');
      else this.#sendVersion();
    };
    control.run({ request: 'LL_VERSION_IND', start });
  }

  readVersion(): void {
    if (this.peerVersion) this.#control.state.tellSoon((listener) => listener.versionRead?.());
    else this.#versionWanted = true;
  }

  #learn(features: Buffer): void {
    this.#control.state.peerFeatures = features;
    this.#report(HciStatus.success);
  }

  #report(status: number): void {
    if (!this.#featuresWanted) return;
    this.#featuresWanted = false;
    this.#control.state.listener?.featuresRead?.(status);
  }

  #sendFeatures(name: FeatureRequest | 'LL_FEATURE_RSP'): void {
    this.#control.outbox.addControl({ payload: () => controlPayload(name, this.capabilities.features) });
  }

  #sendVersion(): void {
    this.#control.outbox.addControl({
      payload: () => {
        const { coreVersion, companyId = SILICON_LABS } = this.capabilities;
        return controlPayload('LL_VERSION_IND', coreVersion, uint16(companyId), SUBVERSION);
      },
    });
  }
}
