import { Replica } from '../../consensus/index.js';

/** Runs one replica over a disk that loses whatever was not flushed when it crashed. */
export class Host {
  replica;
  wakeAt;
  disk = new Map();
  /** The effects of steps whose writes are not flushed yet, oldest first. */
  unflushed = [];
  flushAt;
  /** Whether the checker holds it to the protocol. */
  isHonest = true;
  faults = [];
  private signed = [];

  /** `reveal` is given each step's effects, with the statements that the step signed. */
  constructor(
    public options,
    private reveal,
  ) {
    this.id = options.keys.id;
  }

  get status() {
    return this.replica.status();
  }

  get done() {
    return this.replica.state.done;
  }

  read = (key) => {
    const pending = this.unflushed.findLast(({ writes }) => writes.has(key));
    return (pending?.writes ?? this.disk).get(key);
  };

  boot() {
    const { keys } = this.options;
    const sign = (statement) => {
      this.signed.push(statement);
      return keys.sign(statement);
    };
    this.replica = new Replica({ ...this.options, keys: { ...keys, sign }, read: this.read });
  }

  step(method, ...args) {
    const effects = this.replica[method](...args);
    this.wakeAt = effects.wakeAt;
    if (effects.fault) this.faults.push(effects.fault.kind);
    this.accept({ ...effects, signed: this.signed.splice(0) });
    return effects;
  }

  accept(effects) {
    const mustWait = effects.writes.size > 0 || this.unflushed.length > 0;
    if (mustWait) this.unflushed.push(effects);
    else this.reveal(effects);
  }

  flush() {
    this.flushAt = undefined;
    for (const effects of this.unflushed.splice(0)) {
      for (const [key, value] of effects.writes) {
        if (value === undefined) this.disk.delete(key);
        else this.disk.set(key, value);
      }
      this.reveal(effects);
    }
  }

  crash() {
    this.replica = this.wakeAt = this.flushAt = undefined;
    this.unflushed = [];
  }
}
