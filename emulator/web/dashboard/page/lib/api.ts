/** The page changes the world only through the public control API. */
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Point } from '../../../protocol/dashboard.ts';

/** A fault or a phone's step, as a world file would have it. */
export type Action = { readonly do: string } & Readonly<Record<string, unknown>>;

export interface CommandAnswer {
  readonly name: string;
  /** Absent for a command that gets no response. */
  readonly params?: Readonly<Record<string, number | string>>;
  readonly result?: string;
  readonly why?: string;
}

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

  addFault(device: string, fault: Action): Promise<boolean> {
    return this.#send('POST', 'faults', { ...fault, device });
  }

  removeFault(id: number): Promise<boolean> {
    return this.#send('DELETE', `faults/${id}`);
  }

  move(node: string, position: Point): Promise<boolean> {
    return this.#send('PATCH', `nodes/${encodeURIComponent(node)}`, { position });
  }

  step(phone: string, step: Action): Promise<boolean> {
    return this.#send('POST', `nodes/${encodeURIComponent(phone)}/steps`, step);
  }

  command(device: string, name: string, params: object): Promise<CommandAnswer | undefined> {
    return this.#request('POST', `nodes/${encodeURIComponent(device)}/commands`, { name, params });
  }

  async #send(method: string, path: string, body?: object): Promise<boolean> {
    return (await this.#request(method, path, body)) !== undefined;
  }

  async #request<Answer>(method: string, path: string, body?: object): Promise<Answer | undefined> {
    try {
      const response = await fetch(`/api/${path}`, { method, body: body && JSON.stringify(body) });
      const answer: unknown = await response.json();
      if (response.ok) return answer as Answer;
      this.#onError((answer as { error: string }).error);
    } catch {
      this.#onError('the server did not answer');
    }
    return undefined;
  }
}

export const ApiContext = createContext(new Api(reportError));

export function useApi(): Api {
  return useContext(ApiContext);
}
