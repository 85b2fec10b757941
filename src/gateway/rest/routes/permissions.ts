import { z } from 'zod';
import {
  ACCESSES,
  FILTER_LANGUAGES,
  type RuleTerms,
} from '../../../access/organisation/bylaw-bodies.js';
import type { Organisation, Rule } from '../../../access/organisation/organisation.js';
import { text } from '../../../content/json-body.js';
import { recordIdOf } from '../../../content/records/record.js';
import type { Hash } from '../../../ledger/hash.js';
import { BUILT_IN_CLUBS } from '../../../node/clubs.js';
import { digestOf } from '../../../node/publishing/table.js';
import { present } from '../../../runtime/invariant.js';
import { FILTER_LENGTH_MAX, NAME_LENGTH_MAX } from '../../../runtime/limits.js';
import type { Call } from '../call.js';
import { badRequest, found } from '../errors.js';
import type { Filter } from '../evaluation/evaluation.js';
import { asManager, newestFirst } from '../management.js';
import { route } from '../route.js';
import { deleted, iso, string, timestamp } from '../shapes.js';

const access = z.enum(ACCESSES);
const filterLang = z.enum(FILTER_LANGUAGES).nullable();

/** A blank one is none. */
const optionalText = (lengthMax: number): z.ZodType<string | null, string | null> =>
  text
    .trim()
    .max(lengthMax)
    .nullable()
    .transform((given) => (given === '' ? null : given));

const amendment = z
  .object({
    access,
    labelFilter: optionalText(NAME_LENGTH_MAX),
    filterLang,
    filterExpr: optionalText(FILTER_LENGTH_MAX),
    auditReads: z.boolean(),
    auditWrites: z.boolean(),
  })
  .partial();

const proposal = z.object({
  principal: text
    .max(NAME_LENGTH_MAX)
    .regex(
      /^(\*|(member|key|group):.+)$/,
      'expected *, member:<id>, member:*, key:<id> or group:<id>',
    ),
  resource: text.min(1).max(2 * NAME_LENGTH_MAX),
  ...amendment.shape,
  alias: optionalText(NAME_LENGTH_MAX).optional(),
});

export const rule = z.object({
  id: string,
  principal: string,
  resource: string,
  access,
  labelFilter: string.nullable(),
  filterLang,
  filterExpr: string.nullable(),
  auditReads: z.boolean(),
  auditWrites: z.boolean(),
  alias: string.nullable(),
  createdAt: timestamp,
});

const BY_DEFAULT: RuleTerms = {
  ...{ access: 'read', labelFilter: null, filterLang: null, filterExpr: null },
  ...{ auditReads: false, auditWrites: false, alias: null },
};

export const permissionRoutes = [
  route({
    method: 'GET',
    path: '/permissions',
    tag: 'Permissions',
    summary: 'Every rule, the newest first',
    response: z.object({ permissions: z.array(rule) }),
    handle(call) {
      const { organisation } = asManager(call);
      return { permissions: rulesOf(organisation, organisation.bylaws.rules.keys()) };
    },
  }),
  route({
    method: 'POST',
    path: '/permissions',
    tag: 'Permissions',
    summary: 'Sets the rule for a principal and a resource',
    status: 201,
    body: proposal,
    response: rule,
    async handle(call) {
      asManager(call);
      const { principal, resource, ...given } = await call.fields(proposal);
      const terms = { ...BY_DEFAULT, ...given };
      await call.evaluation('writes').checkFilter(terms);
      return enact(call, { principal, resource, group: groupOf(call, principal) }, terms);
    },
  }),
  route({
    method: 'PUT',
    path: '/permissions/{id}',
    tag: 'Permissions',
    summary: 'Changes the fields that are sent. Null clears a filter',
    body: amendment,
    response: rule.partial({ alias: true }),
    async handle(call, { id }) {
      asManager(call);
      const given = await call.fields(amendment);
      const filter = filterAfter(ruleWithId(call, id), given);
      await call.evaluation('writes').checkFilter(filter);
      const { principal, resource, group, ...terms } = ruleWithId(call, id);
      const amended = enact(
        call,
        { principal, resource, group },
        { ...terms, ...given, ...filter },
      );
      return { ...amended, alias: undefined };
    },
  }),
  route({
    method: 'DELETE',
    path: '/permissions/{id}',
    tag: 'Permissions',
    summary: "Deletes a rule. A key that is left with none has its creator's rights",
    response: deleted,
    handle(call, { id }) {
      call.publishing.organisations.setRule(call.caller(), ruleWithId(call, id), null);
      return { id, deleted: true as const };
    },
  }),
];

export function rulesOf(
  organisation: Organisation,
  principals: Iterable<string>,
): z.output<typeof rule>[] {
  const rules = [...principals].flatMap((principal) => organisation.rulesOf(principal));
  return newestFirst(rules.map((each) => described(organisation.owner, each)));
}

function enact(
  call: Call,
  target: Pick<Rule, 'principal' | 'resource' | 'group'>,
  terms: RuleTerms,
): z.output<typeof rule> {
  const { organisations } = call.publishing;
  const caller = call.caller();
  organisations.setRule(caller, target, terms);
  const enacted = organisations.of(caller.owner).ruleFor(target.principal, target.resource);
  return described(caller.owner, present(enacted));
}

function ruleWithId(call: Call, id: string): Rule {
  const { organisation } = asManager(call);
  const rules = [...organisation.bylaws.rules.keys()].flatMap((each) => organisation.rulesOf(each));
  return found(rules.find((each) => idOf(organisation.owner, each) === id));
}

/** Clearing the language clears its expression. */
function filterAfter(before: Filter, given: Partial<Filter>): Filter {
  const { filterLang: language = before.filterLang } = given;
  const { filterExpr = language === null ? null : before.filterExpr } = given;
  return { filterLang: language, filterExpr };
}

function groupOf({ node }: Call, principal: string): Hash | undefined {
  const id = /^group:(\d{1,16})$/.exec(principal)?.[1];
  if (id === undefined) return undefined;
  // A built-in club is another at each node.
  const club = Object.values(BUILT_IN_CLUBS).includes(Number(id))
    ? undefined
    : node.access.clubs.find(Number(id));
  if (typeof club === 'string') return club;
  throw badRequest(`principal: this node has no group ${id}`);
}

/** The same on every node, so that a rule which was set at two of them is one rule. */
function idOf(owner: Hash, { principal, resource }: Rule): string {
  return recordIdOf(digestOf(owner, principal, resource));
}

function described(owner: Hash, given: Rule): z.output<typeof rule> {
  return rule.parse({ ...given, id: idOf(owner, given), createdAt: iso(given.createdAt) });
}
