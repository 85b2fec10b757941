/** Gives one object for each key, for as long as anything else holds it. */
export class WeakCache<Key, Value extends object> {
  private readonly values = new Map<Key, WeakRef<Value>>();
  private readonly registry = new FinalizationRegistry<Key>((key) => {
    if (this.values.get(key)?.deref() === undefined) this.values.delete(key);
  });

  constructor(private readonly make: (key: Key) => Value) {}

  alive(): Value[] {
    return [...this.values.values()].flatMap((each) => each.deref() ?? []);
  }

  get(key: Key): Value {
    const known = this.values.get(key)?.deref();
    if (known !== undefined) return known;
    const made = this.make(key);
    this.values.set(key, new WeakRef(made));
    this.registry.register(made, key);
    return made;
  }
}
