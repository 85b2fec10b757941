export type PublishingFault =
  | 'invalid'
  | 'forbidden'
  | 'unknown'
  | 'key-taken'
  | 'spent'
  | 'lapsed'
  | 'oversized'
  | 'open-federation';

/** A request about an organisation that the node will not carry out. Nothing has changed. */
export class PublishingRefusal extends Error {
  override readonly name = 'PublishingRefusal';

  constructor(
    readonly fault: PublishingFault,
    message = '',
  ) {
    super(message);
  }
}

export function openFederation(): PublishingRefusal {
  const reason = 'anyone may join an open federation, and every member holds all content';
  const message = `Organisations are not served here: their data is read-restricted, but ${reason}`;
  return new PublishingRefusal('open-federation', message);
}
