import { z } from 'zod';
import { ENDORSEMENTS_PER_REQUEST_MAX } from '../../../runtime/limits.js';
import { endorsement } from '../hypertext-shapes.js';
import { onWork, type Operation } from '../operation.js';
import { listOf, natural } from '../shapes.js';

const onEdition = z.object({ edition_id: natural });
const sponsoring = onWork.extend({ club_id: natural });
const endorsements = listOf(
  endorsement,
  ENDORSEMENTS_PER_REQUEST_MAX,
  `a request has at most ${ENDORSEMENTS_PER_REQUEST_MAX} endorsements`,
);

export const ENDORSEMENT_OPERATIONS = {
  work_sponsor: {
    opcode: 0x0310,
    permission: 'create',
    payload: sponsoring,
    results: ['void'],
    about: 'Adds a sponsor, which the session must own. Like an endorsement, it makes no revision.',
  },
  work_unsponsor: {
    opcode: 0x0311,
    permission: 'create',
    payload: sponsoring,
    results: ['void'],
    about: 'Removes it.',
  },
  work_sponsors: {
    opcode: 0x0312,
    permission: 'read',
    payload: onWork,
    results: ['ids'],
    about: 'Ascending.',
  },
  work_endorse: {
    opcode: 0x1301,
    permission: 'create',
    payload: onWork.extend({ endorsements }),
    results: ['void'],
    about:
      "Each is `[club, token]`. It is `unauthorized` unless the session's account owns every club, or it is 1000.",
  },
  work_retract: {
    opcode: 0x1302,
    permission: 'create',
    payload: onWork.extend({ endorsements }),
    results: ['void'],
    about: 'The reverse. An endorsement that was made concurrently stays.',
  },
  work_endorsements: {
    opcode: 0x1303,
    permission: 'read',
    payload: onWork,
    results: ['endorsement_result'],
    about: 'Ascending.',
  },
  edition_endorse: {
    opcode: 0x1304,
    permission: 'create',
    payload: onEdition.extend({ endorsements }),
    results: ['void'],
    about: 'As `work_endorse`, for a stored edition.',
  },
  edition_retract: {
    opcode: 0x1305,
    permission: 'create',
    payload: onEdition.extend({ endorsements }),
    results: ['void'],
    about: 'As `work_retract`.',
  },
  edition_endorsements: {
    opcode: 0x1306,
    permission: 'read',
    payload: onEdition,
    results: ['endorsement_result'],
    about: 'Its own.',
  },
  edition_visible_endorsements: {
    opcode: 0x1307,
    permission: 'read',
    payload: onEdition,
    results: ['endorsement_result'],
    about: 'With those of the listed works that are now equal to it.',
  },
  edition_total_endorsements: {
    opcode: 0x1308,
    permission: 'read',
    payload: onEdition,
    results: ['endorsement_result'],
    about: 'With those of such archived works too.',
  },
} as const satisfies Record<string, Operation>;
