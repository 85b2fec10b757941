// `xudanu/client/react`.
import type { ReadonlySignal } from '@preact/signals-core';
import { useCallback, useSyncExternalStore } from 'react';

/** A signal's value. The component watches it while it is mounted. */
export function useValue<Value>(signal: ReadonlySignal<Value>): Value {
  const subscribe = useCallback((changed: () => void) => signal.subscribe(changed), [signal]);
  const read = (): Value => signal.peek();
  return useSyncExternalStore(subscribe, read, read);
}
