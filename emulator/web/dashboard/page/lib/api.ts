/** The page changes the world only through the public control API. */
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Point } from '../../protocol.ts';

/** A fault or a phone's step, as a world file would have it. */
export type Order = { readonly do: string } & Readonly<Record<string, unknown>>;

/** Each call tells whether it worked. If not, the user has been told why. */
export class Api {
  readonly #onError: (message: string) => void;

  constructor(onError: (message: string) => void) {
    this.#onError = onError;
  }

  adjustClock(change: { paused?: boolean; speed?: number }): Promise<boolean> {
    return this.#send('PATCH', 'clock', change);
  }

  advance(ms: number): Promise<boolean> {
    return this.#send('POST', 'clock/advance', { ms });
  }

  addFault(device: string, fault: Order): Promise<boolean> {
    return this.#send('POST', 'faults', { ...fault, device });
  }

  removeFault(id: number): Promise<boolean> {
    return this.#send('DELETE', `faults/${id}`);
  }

  move(node: string, position: Point): Promise<boolean> {
    return this.#send('PATCH', `nodes/${encodeURIComponent(node)}`, { position });
  }

  step(phone: string, step: Order): Promise<boolean> {
    return this.#send('POST', `nodes/${encodeURIComponent(phone)}/steps`, step);
  }

  async #send(method: string, path: string, body?: object): Promise<boolean> {
    try {
      const response = await fetch(`/api/${path}`, { method, body: body && JSON.stringify(body) });
      const { error } = (await response.json()) as { error?: string };
      if (error !== undefined) this.#onError(error);
      return response.ok;
    } catch {
      this.#onError('the server did not answer');
      return false;
    }
  }
}

export const ApiContext = createContext(new Api(reportError));

export function useApi(): Api {
  return useContext(ApiContext);
}
