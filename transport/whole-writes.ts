import type { MultiaddrConnection, Upgrader } from '@libp2p/interface';

/** The part of an upgrader that transports use. */
type Upgrade<Result> = (connection: MultiaddrConnection, options: never) => Result;

/**
 * Noise hands a connection each record in parts, with its length apart, and the transports write
 * each part alone. That doubles the system calls and the packets of a small message.
 */
export function withWholeWrites(upgrader: Upgrader): Upgrader {
  return {
    upgradeInbound: joining(upgrader.upgradeInbound.bind(upgrader)),
    upgradeOutbound: joining(upgrader.upgradeOutbound.bind(upgrader)),
    createInboundAbortSignal: (signal) => upgrader.createInboundAbortSignal(signal),
    getStreamMuxers: () => upgrader.getStreamMuxers(),
    getConnectionEncrypters: () => upgrader.getConnectionEncrypters(),
  };
}

function joining<Result>(
  upgrade: Upgrade<Result>,
): (connection: MultiaddrConnection, options: unknown) => Result {
  return (connection, options) => {
    const send = connection.send.bind(connection);
    connection.send = (data) => send(data.subarray());
    return upgrade(connection, options as never);
  };
}
