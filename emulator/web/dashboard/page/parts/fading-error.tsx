import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';

/** The styles fade it out just before this. */
const SHOWN_MS = 10_000;

/** An error that goes by itself. Give it a new `key` to show it anew. */
export function FadingError({ children }: { children: ComponentChildren }): VNode | null {
  const [gone, setGone] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setGone(true), SHOWN_MS);
    return () => clearTimeout(timer);
  }, []);
  if (gone) return null;
  return (
    <p class="error fading" role="alert">
      <span>{children}</span>
      <button onClick={() => setGone(true)}>Dismiss</button>
    </p>
  );
}
