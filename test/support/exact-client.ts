import { Client } from './client.js';

const MARK = 'a bigint: ';

/** A JSON client that sends bigints as numbers, and reads the hashes in elements as bigints. */
export class ExactClient extends Client {
  protected encode(frame) {
    const marked = (_, value) => (typeof value === 'bigint' ? MARK + value : value);
    return JSON.stringify(frame, marked).replace(new RegExp(`"${MARK}(\\d+)"`, 'g'), '$1');
  }

  protected decode(data) {
    const text = data.toString().replace(/("(?:content|base)_hash":)(\d+)/g, `$1"${MARK}$2"`);
    const isMarked = (value) => typeof value === 'string' && value.startsWith(MARK);
    return JSON.parse(text, (_, value) =>
      isMarked(value) ? BigInt(value.slice(MARK.length)) : value,
    );
  }
}
