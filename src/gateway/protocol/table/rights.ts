import { onWork, type Operation } from '../operation.js';
import { natural } from '../shapes.js';

const setting = onWork.extend({ club_id: natural.nullish() });

export const RIGHT_OPERATIONS = {
  work_can_read: {
    opcode: 0x0308,
    permission: 'session',
    payload: onWork,
    results: ['boolean'],
    about: 'For this session. All of these take a document too.',
  },
  work_can_revise: {
    opcode: 0x0309,
    permission: 'session',
    payload: onWork,
    results: ['boolean'],
    about: 'It ignores the grab.',
  },
  work_set_read_club: {
    opcode: 0x030a,
    permission: 'edit',
    payload: setting,
    results: ['void'],
    about:
      'It makes no revision. With none, 1000 or 1003, all may read. For the owner alone, give its id.',
  },
  work_set_edit_club: {
    opcode: 0x030b,
    permission: 'edit',
    payload: setting,
    results: ['void'],
    about: 'With none or 1000, all who may read may edit. The owner always may.',
  },
  work_read_club: {
    opcode: 0x030c,
    permission: 'read',
    payload: onWork,
    results: ['humber'],
    about: '0 for none.',
  },
  work_edit_club: {
    opcode: 0x030d,
    permission: 'read',
    payload: onWork,
    results: ['humber'],
    about: '0 for none.',
  },
  work_owner: {
    opcode: 0x0313,
    permission: 'read',
    payload: onWork,
    results: ['humber'],
    about: 'The account that made it, or 1000.',
  },
} as const satisfies Record<string, Operation>;
