import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { IArgon2Options } from 'hash-wasm';
import { ARGON2ID, normalized } from '../access/key-derivation.js';
import { fromHex } from '../ledger/bytes.js';
import { Identity } from '../ledger/identity.js';
import { PASSWORD_GUESSES_MIN, PASSWORDS_WAITING_MAX } from '../runtime/limits.js';
import { ProtocolError } from './protocol/errors.js';

/** The thread, and its memory, are given up after this long with no work. */
const IDLE_MS = 10_000;

export type Job =
  | { readonly type: 'judge'; readonly password: string }
  | { readonly type: 'derive'; readonly options: IArgon2Options };

/** Works on passwords off the event loop, one at a time. Addresses take turns. */
export class Passwords {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private readonly lastOf = new Map<string, Promise<unknown>>();
  private idling: NodeJS.Timeout | undefined;

  async keyOf(address: string, password: string, salt: string): Promise<Identity> {
    const options = { ...ARGON2ID, password: normalized(password), salt: fromHex(salt) };
    return new Identity((await this.inTurn(address, { type: 'derive', options })) as Uint8Array);
  }

  /** Every member holds the public key, and can guess at its password with no limit. */
  async checkStrong(address: string, password: string): Promise<void> {
    const guesses = (await this.inTurn(address, {
      type: 'judge',
      password: normalized(password),
    })) as number;
    if (guesses >= PASSWORD_GUESSES_MIN) return;
    const advice = 'use several unrelated words, or a generated one';
    throw new ProtocolError('invalid_argument', `the password is too easy to guess; ${advice}`);
  }

  private inTurn(address: string, job: Job): Promise<unknown> {
    const run = (): Promise<unknown> => this.run(job);
    const answer = (this.lastOf.get(address) ?? Promise.resolve()).then(run, run);
    this.lastOf.set(address, answer);
    return answer.finally(() => this.lastOf.get(address) === answer && this.lastOf.delete(address));
  }

  private run(job: Job): Promise<unknown> {
    if (this.waiting >= PASSWORDS_WAITING_MAX) {
      const limit = `the limit of ${PASSWORDS_WAITING_MAX} addresses are waiting to have passwords checked`;
      throw new ProtocolError('not_accepting_connections', `${limit}; try again shortly`);
    }
    this.waiting++;
    clearTimeout(this.idling);
    const answer = this.queue.then(() => this.ask(job)).finally(() => this.rest());
    this.queue = answer.catch(() => (this.worker = undefined));
    return answer;
  }

  private async ask(job: Job): Promise<unknown> {
    this.worker ??= new Worker(new URL('password-worker.js', import.meta.url), { execArgv: [] });
    const answered: Promise<unknown[]> = once(this.worker, 'message');
    this.worker.unref();
    this.worker.postMessage(job);
    return (await answered)[0];
  }

  private rest(): void {
    if (--this.waiting > 0) return;
    this.idling = setTimeout(() => {
      void this.worker?.terminate();
      this.worker = undefined;
    }, IDLE_MS).unref();
  }
}
