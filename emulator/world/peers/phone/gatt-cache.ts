const MAX_SERVERS = 100;

export interface Service {
  readonly uuid: string;
  readonly handle: number;
}

export interface Declaration {
  readonly uuid: string;
  readonly handle: number;
  readonly properties: number;
}

interface Discovered {
  readonly services: readonly Service[];
  readonly characteristics: readonly Declaration[];
}

/** What a phone has discovered, by the server's address. It outlasts connections and resets. */
export class GattCache extends Map<string, Discovered> {
  override set(address: string, discovered: Discovered): this {
    const [oldest] = this.keys();
    if (oldest !== undefined && this.size >= MAX_SERVERS && !this.has(address)) this.delete(oldest);
    return super.set(address, discovered);
  }
}
