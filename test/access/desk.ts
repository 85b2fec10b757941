// Clients of nodes in one process. They go through the codec and the handlers, with no socket.
import { EventEmitter } from 'node:events';
import { Conversation } from '../../src/gateway/conversation.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { Sessions } from '../../src/gateway/sessions.js';
import { TOKEN } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';
import { Person } from '../support/person.js';

export { TOKEN };
const sessionsOf = new WeakMap();

class Desk extends Client {
  static at({ node, logs }, visitor) {
    if (!sessionsOf.has(node)) sessionsOf.set(node, new Sessions(node));
    const sessions = sessionsOf.get(node);
    const caller = {
      node,
      sessions,
      session: sessions.begin(),
      visitor,
      version: '',
      token: TOKEN,
    };
    const socket = new EventEmitter();
    const emit = (frame) => socket.emit('message', jsonCodec.encode(frame));
    const log = { error: (_, message) => logs.push({ level: 'error', message }) };
    const conversation = new Conversation(caller, log, emit);
    socket.send = async (text) => {
      const frame = await conversation.answer(jsonCodec.decode(Buffer.from(text)));
      node.afterFlush(() => emit(frame));
    };
    socket.close = () => {
      conversation.end();
      socket.emit('close');
    };
    return new Desk(socket);
  }
}

/** It has not logged in. */
export function deskAt(member, { access = 'write', address = 'here' } = {}) {
  return Desk.at(member, { access, address });
}

export async function publicAt(member, visitor = undefined) {
  const desk = deskAt(member, visitor);
  await desk.call('session_login_public');
  return desk;
}

export async function operatorAt(member, visitor = undefined) {
  const desk = deskAt(member, visitor);
  await desk.call('session_authenticate', { club_id: 1001, credential: { Password: TOKEN } });
  return desk;
}

export function signedIn(person, member, visitor = undefined) {
  return person.signIn(deskAt(member, visitor));
}

/** A mesh of nodes, and accounts that all of them know. */
export async function community(nodes, names, cluster = new Cluster()) {
  const members = await cluster.mesh(...nodes);
  const people = [];
  for (const name of names) people.push(await new Person(name).enrol(deskAt(members[0])));
  await cluster.run();
  const eachPair = (act) => nodes.forEach((a, at) => nodes.slice(at + 1).forEach((b) => act(a, b)));
  const scatter = () => eachPair((a, b) => cluster.hub.cut(a, b));
  const gather = () => {
    eachPair((a, b) => cluster.hub.heal(a, b));
    return cluster.run();
  };
  return { cluster, members, people, scatter, gather };
}

export async function groupOf(desk, ...members) {
  const club_id = await desk.call('club_create', { description: 'empty' });
  for (const member_id of members) await desk.call('club_add_member', { club_id, member_id });
  return club_id;
}

export async function prepend(desk, work_id, text) {
  const base_version = await desk.call('work_version', { work_id });
  return desk.call('work_merge_delta', { work_id, base_version, ops: [{ type: 'insert', text }] });
}
