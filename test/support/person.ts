import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');

/** Someone who keeps an account's key, as our own clients do, and never sends a password. */
export class Person {
  id = undefined;

  constructor(
    readonly name,
    readonly secretKey = sha256(Buffer.from(name)),
  ) {}

  get secret() {
    return { public_key: hex(ed25519.getPublicKey(this.secretKey)), salt: '5a'.repeat(16) };
  }

  async enrol(client) {
    this.id = await client.call('account_create', { name: this.name, ...this.secret });
    return this;
  }

  /** Asks for a challenge, and gives the credential that answers it. */
  async answer(client, asked = {}) {
    const { challenge } = await client.call('session_challenge', { club_id: this.id, ...asked });
    return { ChallengeResponse: [...ed25519.sign(Uint8Array.from(challenge), this.secretKey)] };
  }

  async signIn(client) {
    const credential = await this.answer(client);
    await client.call('session_authenticate', { club_id: this.id, credential });
    return client;
  }
}
