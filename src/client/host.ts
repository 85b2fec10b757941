import { type ReadonlySignal, signal } from '@preact/signals-core';

/** Such as `localStorage`. */
export interface Storage {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

/** Whether drafts outlive the program. It is `failing` while the storage refuses a write. */
export type Persistence = 'working' | 'failing' | 'absent';

export interface HostFacts {
  /** The browser's word on its network. A node on the same machine may be reachable without one. */
  readonly online: ReadonlySignal<boolean>;
  readonly visible: ReadonlySignal<boolean>;
  readonly persistence: ReadonlySignal<Persistence>;
}

interface Page extends EventTarget {
  readonly document: EventTarget & { readonly visibilityState: string };
  readonly navigator: { readonly onLine: boolean };
  readonly localStorage: Storage;
}

/** The page or process that a client lives in. */
export class Host implements HostFacts {
  readonly online = signal(true);
  readonly visible = signal(true);
  readonly persistence = signal<Persistence>('absent');
  /** It counts the times that another tab may have written to the storage. */
  readonly foreignWrites = signal(0);
  private readonly storage: Storage | undefined;
  private readonly listening = new AbortController();
  private readonly failedKeys = new Set<string>();

  constructor(storage: Storage | null | undefined) {
    const page = 'document' in globalThis ? (globalThis as unknown as Page) : undefined;
    this.storage = storage === undefined ? page && storageOf(page) : (storage ?? undefined);
    if (this.storage !== undefined) this.persistence.value = 'working';
    if (page !== undefined) this.follow(page);
  }

  read(key: string): string | undefined {
    return this.storage?.getItem(key) ?? undefined;
  }

  /** `undefined` removes it. Returns whether the storage took it. */
  write(key: string, text: string | undefined): boolean {
    if (this.storage === undefined) return false;
    try {
      if (text === undefined) this.storage.removeItem(key);
      else this.storage.setItem(key, text);
      this.failedKeys.delete(key);
    } catch {
      this.failedKeys.add(key);
    }
    this.persistence.value = this.failedKeys.size > 0 ? 'failing' : 'working';
    return !this.failedKeys.has(key);
  }

  close(): void {
    this.visible.value = false;
    this.listening.abort();
  }

  private follow(page: Page): void {
    const options = { signal: this.listening.signal };
    const look = (): void => {
      this.online.value = page.navigator.onLine;
      this.visible.value = page.document.visibilityState === 'visible';
    };
    for (const type of ['online', 'offline', 'pageshow'])
      page.addEventListener(type, look, options);
    page.document.addEventListener('visibilitychange', look, options);
    page.addEventListener('pagehide', () => (this.visible.value = false), options);
    // A page that was frozen has missed events.
    for (const type of ['storage', 'pageshow', 'focus'])
      page.addEventListener(type, () => this.foreignWrites.value++, options);
    look();
  }
}

/** A browser that is set to keep nothing throws at the mere mention. */
function storageOf(page: Page): Storage | undefined {
  try {
    return page.localStorage;
  } catch {
    return undefined;
  }
}
