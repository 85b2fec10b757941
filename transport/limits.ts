const KIB = 1024;
const MIB = 1024 * KIB;

export interface Timing {
  /** A whole dial: connecting, the Noise handshake and opening the stream. */
  readonly dialMs: number;
  /** An inbound WebSocket upgrade, and again the Noise handshake. */
  readonly handshakeMs: number;
  /** How long an inbound connection may go without opening our stream. */
  readonly firstStreamMs: number;
  readonly heartbeatMs: number;
  /** A link ends once it has heard nothing for this many whole heartbeat periods. */
  readonly silentHeartbeatsMax: number;
  /** How long a closed link keeps trying to send what was queued. */
  readonly lingerMs: number;
  /** The same, when the whole network stops. */
  readonly stopLingerMs: number;
}

export const TIMING: Timing = {
  dialMs: 15_000,
  handshakeMs: 10_000,
  firstStreamMs: 5_000,
  heartbeatMs: 5_000,
  silentHeartbeatsMax: 7,
  lingerMs: 5_000,
  stopLingerMs: 250,
};

/** The wait before a name's next IP address is tried. Node's 250 ms gives up on distant hosts. */
export const ADDRESS_ATTEMPT_MS = 2_000;
/** A backstop under the heartbeats, which keep a live socket from ever being this quiet. */
export const SOCKET_IDLE_MS = 120_000;
/** Yamux pings only to learn the round trip, by which it sizes its window. */
export const ROUND_TRIP_PROBE_MS = 30_000;

export const CONNECTIONS_MAX = 1024;
export const INBOUND_HANDSHAKES_MAX = 256;
/** High, because all the nodes behind one proxy or on one machine count as one host. */
export const INBOUND_PER_HOST_PER_SECOND_MAX = 256;
export const SOCKETS_PER_LISTENER_MAX = CONNECTIONS_MAX + INBOUND_HANDSHAKES_MAX;
/** A link needs one. The rest let a general libp2p peer be told that its protocols are unknown. */
export const STREAMS_PER_CONNECTION_MAX = 4;

/** With its 12-byte Yamux header and 16-byte tag, a write fits one Noise message of 65,535. */
export const WRITE_BYTES_MAX = 63 * KIB;
/** The most that a peer may have in flight, which also bounds one Yamux frame. */
export const WINDOW_BYTES_MAX = 4 * MIB;
/** An honest peer leaves at most a window unread; the rest is room for Yamux's own frames. */
export const UNSENT_BYTES_MAX = WINDOW_BYTES_MAX + MIB;
export const WEBSOCKET_MESSAGE_BYTES_MAX = 256 * KIB;
