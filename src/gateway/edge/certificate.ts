/** A certificate's chain, and its private key. */
export interface Pems {
  readonly cert: string;
  readonly key: string;
}

/** What the gateway serves TLS with. It may be replaced while the gateway runs. */
export interface Certificate {
  readonly pems: Pems;
  /** Returns what ends the subscription. */
  subscribe(replaced: (pems: Pems) => void): () => void;
}
