import type { VNode } from 'preact';

interface Props {
  readonly lost: boolean;
  readonly error: string | undefined;
  readonly onDismiss: () => void;
}

export function Notices({ lost, error, onDismiss }: Props): VNode {
  return (
    <div class="notices">
      {lost && (
        <p role="alert">
          <strong>The server is not answering.</strong> This is the last that was seen of the world. Trying
          again…
        </p>
      )}
      {error !== undefined && (
        <p role="alert">
          <span>
            <strong>That did not work:</strong> {error}
          </span>
          <button onClick={onDismiss}>Dismiss</button>
        </p>
      )}
    </div>
  );
}
