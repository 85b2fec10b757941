// Upstream's operations that we leave out on purpose, each with what to use in its place.

export interface NotServed {
  readonly opcode: number;
  /** For the error and the reference page. */
  readonly instead: string;
}

function leftOut(instead: string, opcodes: Record<string, number>): Record<string, NotServed> {
  return Object.fromEntries(
    Object.entries(opcodes).map(([name, opcode]) => [name, { opcode, instead }]),
  );
}

export const NOT_SERVED: Readonly<Record<string, NotServed>> = {
  ...leftOut('Ids are not given out in order; use `work_list` or `work_get_edition`.', {
    server_get_by_id: 0x0101,
  }),
  ...leftOut('Ranges of ids are not granted; to limit a node, use `federation_propose`.', {
    admin_grant: 0x0505,
    admin_revoke_grant: 0x0506,
    admin_grants: 0x0507,
  }),
  ...leftOut('Send an edition with the new `Label` elements to `work_revise`.', {
    edition_relabel: 0x0b03,
  }),
  ...leftOut('Equal content is one content already; use `find_shared_regions`.', {
    can_make_identical: 0x0b05,
    make_range_identical: 0x0b06,
    identity_unify: 0x0b07,
    identity_resolve: 0x0b08,
  }),
  ...leftOut("The node's keys are in `federation_info`, and their past in `governance_log`.", {
    crypto_get_public_key: 0x1201,
    crypto_key_history: 0x1205,
  }),
  ...leftOut('A node signs only its own words; use Ed25519 with the key in `federation_info`.', {
    crypto_sign_data: 0x1202,
    crypto_verify_signature: 0x1203,
  }),
  ...leftOut('Use `federation_rotate_key`.', { crypto_key_rotation: 0x1204 }),
  ...leftOut('Every node holds every work; use `find_text_transcluders` or `work_get_edition`.', {
    federated_transclusion_query: 0x1701,
    federated_content_fetch: 0x1702,
  }),
  ...leftOut('Endorsements replicate; use `work_endorse`, `work_retract` or `work_endorsements`.', {
    endorsement_sync: 0x1801,
    endorsement_add: 0x1802,
    endorsement_retract: 0x1803,
    endorsement_query: 0x1804,
  }),
  ...leftOut('Works replicate by themselves; use `work_history` or `work_conflicts`.', {
    state_sync: 0x1805,
    state_alternatives: 0x1806,
  }),
  ...leftOut('A node joins by itself; start it with a token from `federation_invite`.', {
    membership_join_request: 0x1901,
  }),
  ...leftOut('To vouch for a node, send an `admit` to `governance_propose`.', {
    membership_endorse_offer: 0x1903,
    membership_endorse_accept: 0x1904,
  }),
  ...leftOut('Nodes vote and seal by themselves; use `governance_propose` and `governance_log`.', {
    governance_prepare: 0x1b02,
    governance_commit: 0x1b03,
    governance_seal: 0x1b04,
  }),
};
