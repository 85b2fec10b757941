// What the browser remembers for the app. Storage may be absent, full, or hold anything.

type Place = 'localStorage' | 'sessionStorage';

export function recall(name: string, place: Place = 'localStorage'): unknown {
  try {
    return JSON.parse(window[place].getItem(`xudanu/${name}`) ?? '');
  } catch {
    return undefined;
  }
}

export function remember(name: string, value: unknown, place: Place = 'localStorage'): void {
  try {
    if (value === undefined) window[place].removeItem(`xudanu/${name}`);
    else window[place].setItem(`xudanu/${name}`, JSON.stringify(value));
  } catch {
    // It then lasts only as long as the page.
  }
}
