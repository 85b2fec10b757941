// Makes requests of every operation in the table, from the names of their fields.
import { payloadFormOf } from '../../src/gateway/protocol/binary/form-of.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';

/** These take the node out of its federation, or give it a new key. */
const LAST = ['federation_rotate_key', 'membership_leave'];

export function fieldsOf(op) {
  const form = payloadFormOf(OPERATIONS[op].payload);
  return (form.kind === 'option' ? form.some : form).fields ?? [];
}

/** Reads come first, so that they meet the library as it was made. */
export function operationsInOrder() {
  const rankOf = (op) => (OPERATIONS[op].permission === 'read' ? -2 : LAST.indexOf(op));
  return Object.keys(OPERATIONS).sort((a, b) => rankOf(a) - rankOf(b));
}

/** One for each choice among the samples. A new field that is required needs a sample. */
export function payloadsOf(op, samples) {
  let payloads = [{}];
  for (const { name, form } of fieldsOf(op)) {
    const isOptional = form.kind === 'option';
    const values = samples[`${op}.${name}`] ?? samples[name] ?? (isOptional ? [] : undefined);
    if (values === undefined) throw new Error(`${op} has no sample of ${name}`);
    const choices = isOptional ? [undefined, ...values] : values;
    payloads = payloads.flatMap((rest) => choices.map((value) => ({ ...rest, [name]: value })));
  }
  return payloads;
}
