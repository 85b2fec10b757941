// The one place where a request is held against the permission that its operation declares.
import type { Hash } from '../../ledger/hash.js';
import { lapsed } from '../../node/accounts.js';
import type { Viewer } from '../../node/viewer.js';
import { ProtocolError } from '../protocol/errors.js';
import { type Permission, SUBJECT_FIELDS, TARGET_FIELDS } from '../protocol/operation.js';
import type { Caller } from './handlers.js';

const WRITING: readonly Permission[] = ['create', 'write', 'edit'];

export function viewerOf({ node, session }: Caller): Viewer {
  return node.access.viewerOf(session.id);
}

/** A session with an account is not bound by `--public`. */
function hasAccount({ node, session }: Caller): boolean {
  return node.access.accounts.readerOf(session.id) !== null;
}

export function mayWrite(caller: Caller): boolean {
  return caller.visitor.access === 'write' || hasAccount(caller);
}

export function authorize(caller: Caller, permission: Permission, payload?: unknown): void {
  if (permission === 'none') return;
  const { node, sessions, session } = caller;
  if (permission !== 'read' && !sessions.isLive(session)) {
    throw new ProtocolError('session_not_found', 'the session has ended; send session_connect');
  }
  if (permission === 'session') return;
  if (node.access.accounts.hasLapsed(session.id)) throw lapsed();
  if (permission === 'admin' && !node.access.isAdmin(session.id)) {
    throw new ProtocolError('admin_required', "sign in to club 1001 with the node's admin.token");
  }
  if ((permission === 'login' || permission === 'create') && session.club === undefined) {
    throw new ProtocolError('not_authorized', 'log in first, for example by session_login_public');
  }
  if (!mayRead(caller)) throw notAdmitted();
  if (WRITING.includes(permission) && !mayWrite(caller)) {
    throw new ProtocolError('not_authorized', 'on this node it takes an account to write; sign in');
  }
  checkNamed(caller, payload, permission === 'edit');
}

/** For a request that takes a while: gives what refuses it if its sign-in or its right has ended. */
export function confirmation(caller: Caller, permission: Permission, payload: unknown): () => void {
  const { accounts } = caller.node.access;
  const account = accounts.readerOf(caller.session.id);
  return () => {
    if (accounts.readerOf(caller.session.id) !== account) throw lapsed();
    authorize(caller, permission, payload);
  };
}

export function mayRead(caller: Caller): boolean {
  return caller.visitor.access !== 'none' || hasAccount(caller);
}

export function notAdmitted(): ProtocolError {
  return new ProtocolError('not_authorized', 'on this node it takes an account to read; sign in');
}

/** Whatever a payload names must be readable. One that is unknown is left to the handler. */
function checkNamed(caller: Caller, payload: unknown, edits: boolean): void {
  if (typeof payload !== 'object' || payload === null) return;
  const viewer = viewerOf(caller);
  for (const field of SUBJECT_FIELDS) {
    const id = (payload as Readonly<Record<string, unknown>>)[field];
    if (typeof id !== 'number') continue;
    // A work may have the same id as a document.
    const subject =
      field === 'document_id' ? caller.node.documents.find(id) : guardedSubject(caller, id);
    if (subject === undefined) continue;
    viewer.checkRead(subject);
    if (edits && TARGET_FIELDS.includes(field)) viewer.checkEdit(subject);
  }
}

/** The work or document with an id. */
export function guardedSubject({ node }: Caller, id: number): Hash | undefined {
  return node.reader.find(id) ?? node.documents.find(id);
}
