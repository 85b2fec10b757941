import { WebSocket } from 'ws';

export class ClientError extends Error {
  constructor(readonly frame) {
    super(`${frame.code}: ${frame.message}`);
  }
}

/** A v2 client that shares no code with the gateway. */
export class Client {
  static readonly path: string = '/xudanu?format=json&version=2';
  readonly events = [];
  readonly closed;
  handshake;
  private readonly waiting = [];
  private nextId = 1;

  protected constructor(readonly socket) {
    socket.on('message', (data) => this.receive(this.decode(data)));
    socket.on('error', () => {});
    this.closed = new Promise((resolve) => {
      socket.on('close', (code) => {
        for (const { reject } of this.waiting.splice(0)) reject(new Error('the socket closed'));
        resolve(code);
      });
    });
  }

  /** Connects without logging in. `handshake` is the first frame, whatever that is. */
  static async open(url, path = this.path) {
    const client = new this(new WebSocket(url.replace('http', 'ws') + path, { maxPayload: 0 }));
    client.handshake = await client.nextFrame();
    return client;
  }

  static async connect(url) {
    const client = await this.open(url);
    await client.call('session_login_public');
    return client;
  }

  /** Sends anything, and gives the frame that answers it. Answers come in order. */
  exchange(data, options = {}) {
    const isRaw = typeof data === 'string' || data instanceof Uint8Array;
    const answer = this.nextFrame();
    this.socket.send(isRaw ? data : this.encode(data), options);
    return answer;
  }

  async frame(type, fields) {
    const id = this.nextId++ % 65_536;
    const answer = await this.exchange({ v: 2, type, id, ...fields });
    if (answer.id !== id) throw new Error(`frame ${id} was answered as ${answer.id}`);
    if (answer.type === 'error') throw new ClientError(answer);
    return answer.value;
  }

  /** The tagged result. */
  request(op, payload = undefined) {
    return this.frame('request', { op, payload });
  }

  async call(op, payload = undefined) {
    return (await this.request(op, payload)).value;
  }

  /** The code of the error that a request must get. */
  refusal(op, payload = undefined) {
    return this.request(op, payload).then(
      (value) => `no error, but ${JSON.stringify(value)}`,
      (error) => error.frame?.code ?? Promise.reject(error),
    );
  }

  async subscribe(detector_type, target_id) {
    return (await this.frame('subscribe', { payload: { detector_type, target_id } })).value;
  }

  create(text) {
    return this.call('work_create', { edition: { text } });
  }

  async createAndGrab(text) {
    const work_id = await this.create(text);
    await this.call('work_grab', { work_id });
    return work_id;
  }

  async revise(work_id, text) {
    await this.call('work_grab', { work_id });
    const revision = await this.call('work_revise', { work_id, edition: { text } });
    await this.call('work_release', { work_id });
    return revision;
  }

  async text(work_id, number = undefined) {
    const op = number === undefined ? 'work_get_edition' : 'work_fetch_revision';
    return (await this.call(op, { work_id, number })).text ?? '';
  }

  close() {
    this.socket.close();
    return this.closed;
  }

  protected encode(frame) {
    return JSON.stringify(frame);
  }

  protected decode(data) {
    return JSON.parse(data.toString());
  }

  private nextFrame() {
    return new Promise((resolve, reject) => {
      if (this.socket.readyState > WebSocket.OPEN) reject(new Error('the socket closed'));
      else this.waiting.push({ resolve, reject });
    });
  }

  private receive(frame) {
    if (frame.type === 'event') this.events.push(frame);
    else this.waiting.shift().resolve(frame);
  }
}
