// Rules and keys for tests. A request is `author:verb:argument:nonce`.
import { hash } from 'node:crypto';

/** `fewest` is the number of voters below which a removal does nothing. */
export function genesisOf(voters, fewest = 1) {
  return { voters, fewest, removedAt: {}, done: [] };
}

export const toyRules = {
  votersOf: (state) => state.voters,

  authorOf(state, request) {
    const [author, verb] = request.split(':');
    const isKnown = ['say', 'add', 'remove'].includes(verb);
    return isKnown && !state.done.includes(request) ? author : undefined;
  },

  execute(state, requests, slot) {
    let { voters } = state;
    const removedAt = { ...state.removedAt };
    for (const request of requests) {
      const [, verb, id] = request.split(':');
      if (verb === 'add' && !voters.includes(id)) {
        voters = [...voters, id];
        delete removedAt[id];
      } else if (verb === 'remove' && voters.includes(id) && voters.length > state.fewest) {
        voters = voters.filter((voter) => voter !== id);
        removedAt[id] = slot;
      }
    }
    const done = [...state.done, ...requests];
    return { state: { ...state, voters, removedAt, done }, result: requests.length };
  },
};

/** As good as signatures here, since only a test's forger signs under another's id. */
export function hashKeys(id) {
  const signatureOf = (signer, statement) => hash('sha1', `${signer} ${statement}`, 'base64');
  return {
    id,
    sign: (statement) => signatureOf(id, statement),
    verify: (signer, statement, signature) => signature === signatureOf(signer, statement),
  };
}
