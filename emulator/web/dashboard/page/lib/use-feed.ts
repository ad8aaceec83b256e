import { useEffect, useState } from 'preact/hooks';
import type { Frame, Interest } from '../../protocol.ts';
import { beginPicture, updatePicture, type Picture } from './picture.ts';

const RETRY_MS = 1000;

interface FeedState {
  /** Absent until the first frame. It stays when the server is lost. */
  readonly picture: Picture | undefined;
  readonly lost: boolean;
}

/** Follows the server's frames. However many come, the page is drawn at most once for each of its own. */
export function useFeed(interest: Interest): FeedState {
  const [state, setState] = useState<FeedState>({ picture: undefined, lost: false });
  const query = new URLSearchParams({ ...interest }).toString();

  useEffect(() => {
    let source: EventSource;
    let retry = 0;
    let drawing = 0;

    function connect(): void {
      let picture: Picture | undefined;
      source = new EventSource(`/dashboard/feed?${query}`);
      source.onmessage = ({ data }: MessageEvent<string>) => {
        const frame = JSON.parse(data) as Frame;
        picture = picture ? updatePicture(picture, frame) : beginPicture(frame);
        cancelAnimationFrame(drawing);
        drawing = requestAnimationFrame(() => setState({ picture, lost: false }));
      };
      // The browser's own retries stop at some errors, and would add a new world's frames to the old picture.
      source.onerror = () => {
        source.close();
        cancelAnimationFrame(drawing);
        setState((last) => ({ picture: picture ?? last.picture, lost: true }));
        retry = setTimeout(connect, RETRY_MS);
      };
    }

    connect();
    return () => {
      source.close();
      clearTimeout(retry);
      cancelAnimationFrame(drawing);
    };
  }, [query]);

  return state;
}
