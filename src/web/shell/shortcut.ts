import { useEffect, useRef } from 'preact/hooks';

/** A letter with Ctrl, or with Command. It does nothing under a dialog. */
export function useShortcut(letter: string, action: (() => void) | undefined): void {
  const latest = useRef(action);
  latest.current = action;
  useEffect(() => {
    const pressed = (event: KeyboardEvent): void => {
      const isChord = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey;
      if (
        !isChord ||
        event.key.toLowerCase() !== letter ||
        latest.current === undefined ||
        document.querySelector('dialog[open]')
      )
        return;
      event.preventDefault();
      latest.current();
    };
    addEventListener('keydown', pressed);
    return () => removeEventListener('keydown', pressed);
  }, [letter]);
}
