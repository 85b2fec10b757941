// The OpenAPI document, made from the table of routes.
import { z } from 'zod';
import { COOKIE_NAME } from './callers.js';
import { isConditional, type Route, TAGS } from './route.js';
import { PREFIXES } from './router.js';
import { failure } from './shapes.js';
import { ACCOUNT_ROUTES, PUBLIC_ROUTES, ROUTES } from './table.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export interface Operation {
  readonly route: Route;
  readonly path: string;
  readonly needsSignIn: boolean;
}

export const ABOUT =
  "Versioned JSON documents, assets, labels and trees, on a xudanu node. It is an independent implementation of WREN's REST API.";

const FILE: JsonSchema = { type: 'string', contentMediaType: 'application/octet-stream' };

export const OPERATIONS: readonly Operation[] = [
  ...ACCOUNT_ROUTES.map((route) => ({
    route,
    path: PREFIXES.accounts + route.path,
    needsSignIn: false,
  })),
  ...ROUTES.map((route) => ({ route, path: PREFIXES.data + route.path, needsSignIn: true })),
  ...PUBLIC_ROUTES.map((route) => ({
    route,
    path: PREFIXES.data + PREFIXES.public + route.path,
    needsSignIn: false,
  })),
];

export function openApiDocument(version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const operation of OPERATIONS) {
    (paths[operation.path] ??= {})[operation.route.method.toLowerCase()] = describe(operation);
  }
  const securitySchemes = {
    apiKey: { type: 'http', scheme: 'bearer' },
    cookie: { type: 'apiKey', in: 'cookie', name: COOKIE_NAME },
  };
  return {
    openapi: '3.1.0',
    // WREN's clients know the API by this title.
    info: { title: 'Wren', version, description: ABOUT },
    servers: [{ url: '/' }],
    tags: TAGS.map((name) => ({ name })),
    paths,
    components: { securitySchemes, schemas: { Error: schemaOf(failure, 'output') } },
  };
}

export function schemaOf(shape: z.ZodType, io: 'input' | 'output'): JsonSchema {
  const schema = z.toJSONSchema(shape, {
    io,
    unrepresentable: 'any',
    override({ jsonSchema }) {
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  delete schema.$schema;
  return schema;
}

function describe({ route, path, needsSignIn }: Operation): object {
  const { method, tag, summary, body, response, status = 200 } = route;
  const json = (schema: JsonSchema): object => ({ 'application/json': { schema } });
  const form = { schema: { type: 'object', properties: { file: FILE }, required: ['file'] } };
  const given = {
    ...(body && json(schemaOf(body, 'input'))),
    ...(route.takesFile && { 'multipart/form-data': form }),
  };
  const content = {
    ...(response && json(schemaOf(response, 'output'))),
    ...(route.givesBytes && { '*/*': { schema: FILE } }),
  };
  const success = { content, headers: headersOf(route) };
  return {
    operationId:
      method.toLowerCase() +
      path
        .replace(/^\/api(\/v1)?/, '')
        .replace(/\W+/g, '_')
        .replace(/_$/, ''),
    tags: [tag],
    summary,
    security: needsSignIn
      ? [{ apiKey: [] }, { cookie: [] }]
      : tag === 'Accounts'
        ? [{}, { cookie: [] }]
        : [],
    parameters: parametersOf(route, path),
    requestBody: body && { required: true, content: given },
    responses: {
      ...(Object.keys(content).length > 0 && { [status]: { description: 'Success', ...success } }),
      ...(route.tag === 'Natural keys' &&
        method === 'PUT' && { 201: { description: 'Created', ...success } }),
      default: { description: 'A refusal', content: json({ $ref: '#/components/schemas/Error' }) },
    },
  };
}

function headersOf({ givesTag = false, givesBytes = false, response }: Route): object | undefined {
  if (!givesTag && !givesBytes) return undefined;
  const description = givesTag
    ? "The document's version in quotes, or in a conflict its highest number"
    : 'Of the bytes, for If-None-Match and If-Range';
  const required = givesTag || response === undefined;
  return { ETag: { description, required, schema: { type: 'string' } } };
}

function parametersOf(route: Route, path: string): object[] {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => {
    const description =
      name === 'path' ? 'The rest of the URL. Do not escape its slashes' : undefined;
    return { name, in: 'path', required: true, description, schema: { type: 'string' } };
  });
  const { properties = {}, required = [] } = schemaOf(route.query, 'input');
  const inQuery = Object.entries(properties).map(([name, schema]) => {
    return { name, in: 'query', required: required.includes(name), schema };
  });
  const ifMatch = {
    name: 'If-Match',
    in: 'header',
    description: "The ETag of the document's JSON, 0 or *",
    schema: { type: 'string' },
  };
  return [...inPath, ...inQuery, ...(isConditional(route) ? [ifMatch] : [])];
}
