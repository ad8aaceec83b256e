import { useState } from 'preact/hooks';

type Storage = 'localStorage' | 'sessionStorage';

/** A sandboxed page, as some CI servers make of an artifact, may not touch the storage. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** State that outlasts a reload. Each tab has its own, unless it is in `localStorage`. */
export function useStored<Value>(
  name: string,
  initial: Value,
  storage: Storage = 'sessionStorage',
): [Value, (value: Value) => void] {
  const key = `vgecko.${name}`;
  const [value, setValue] = useState(
    () => attempt(() => JSON.parse(window[storage].getItem(key) ?? '') as Value) ?? initial,
  );
  return [
    value,
    (next) => {
      setValue(next);
      attempt(() => window[storage].setItem(key, JSON.stringify(next)));
    },
  ];
}
