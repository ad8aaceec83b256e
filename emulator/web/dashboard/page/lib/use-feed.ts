import { useEffect, useState } from 'preact/hooks';
import type { Frame, Selection } from '../../../protocol/dashboard.ts';
import { fromFirstFrame, withFrame, type LiveWorld } from './live-world.ts';

const FRAME_MS = 100;
const RETRY_MS = 1000;

interface FeedState {
  /** Absent until the first frame. It stays when the server is lost. */
  readonly world: LiveWorld | undefined;
  readonly lost: boolean;
}

/** Asks the server for one frame after another. */
export function useFeed(selection: Selection): FeedState {
  const [state, setState] = useState<FeedState>({ world: undefined, lost: false });
  const query = new URLSearchParams({ ...selection }).toString();

  useEffect(() => {
    const stop = new AbortController();
    let timer = 0;

    async function ask(feed: string, known: LiveWorld | undefined): Promise<void> {
      const frame = await fetch(`/dashboard/feed?${query}&feed=${feed}`, { signal: stop.signal })
        .then((response) => (response.ok ? (response.json() as Promise<Frame>) : undefined))
        .catch(() => undefined);
      if (stop.signal.aborted) return;
      if (!frame) {
        setState(({ world }) => ({ world, lost: true }));
        timer = setTimeout(() => void ask('', undefined), RETRY_MS);
        return;
      }
      const world = known && !frame.feed ? withFrame(known, frame) : fromFirstFrame(frame);
      if (world !== known) setState({ world, lost: false });
      timer = setTimeout(() => void ask(frame.feed ?? feed, world), FRAME_MS);
    }

    void ask('', undefined);
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [query]);

  return state;
}
