// The page at /docs. It is whole in itself: no script, and nothing to fetch.
import { COOKIE_NAME } from './callers.js';
import { ABOUT, type JsonSchema, type Operation, OPERATIONS, schemaOf } from './openapi.js';
import { TAGS } from './route.js';
import { PREFIXES } from './router.js';
import { failure } from './shapes.js';

export const DOCS_POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";

const INLINE_LENGTH_MAX = 60;

const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#ddd8ce, #3a3833); --soft: light-dark(#5c574d, #b3ada0);
  --accent: light-dark(#1d5c96, #8fc1ee); }
body { margin: 0; font: 1rem/1.5 system-ui, sans-serif; background: light-dark(#fbfaf7, #1b1a18);
  display: grid; grid-template-columns: 12rem minmax(0, 52rem); gap: 2rem; justify-content: center; padding: 2rem 1rem; }
nav { position: sticky; top: 2rem; align-self: start; display: grid; gap: .3rem; }
a { color: var(--accent); }
nav a { text-decoration: none; }
h1 { margin-top: 0; }
h2 { margin-top: 2.5rem; }
code, pre { font: .875rem/1.5 ui-monospace, monospace; overflow-wrap: anywhere; }
pre { margin: 0; white-space: pre-wrap; }
details { border-top: 1px solid var(--line); padding: .6rem 0; }
summary { cursor: pointer; }
summary b { display: inline-block; width: 4rem; font-size: .8rem; color: var(--accent); }
summary > span { display: block; margin-left: 1.1rem; color: var(--soft); }
dl { display: grid; grid-template-columns: 5rem minmax(0, 1fr); gap: .5rem; margin: .8rem 0 .4rem 1.1rem; }
dt { color: var(--soft); font-size: .875rem; }
dd { margin: 0; }
@media (max-width: 48rem) { body { display: block; } nav { position: static; display: flex; flex-wrap: wrap; gap: .3rem 1rem; margin-bottom: 1.5rem; } }
`;

export function docsPage(): string {
  const links = TAGS.map((tag) => `<a href="#${anchorOf(tag)}">${tag}</a>`);
  const sections = TAGS.map((tag) => {
    const own = OPERATIONS.filter(
      ({ route, path }) => route.tag === tag && !path.includes(PREFIXES.public),
    );
    return `<h2 id="${anchorOf(tag)}">${tag}</h2>\n${own.map(entryOf).join('\n')}`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>REST API · xudanu</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<nav aria-label="Topics">${links.join('')}</nav>
<main>
<h1>REST API</h1>
<p>${escaped(ABOUT)} The same routes are in <a href="/openapi.json">openapi.json</a>.</p>
<p>Send <code>Authorization: Bearer wren_…</code>, or the cookie <code>${COOKIE_NAME}</code>.
You can <a href="/admin">sign in and make a key</a>. A refusal has this body:</p>
<pre>${escaped(notationOf(schemaOf(failure, 'output')))}</pre>
${sections.join('\n')}
</main>
</html>
`;
}

function entryOf({ route, path }: Operation): string {
  const { method, summary, query, body, response, status = 200 } = route;
  const facts = {
    Query: Object.keys(query.shape).length > 0 && notationOf(schemaOf(query, 'input')),
    Body: body && notationOf(schemaOf(body, 'input')),
    Upload: route.takesFile && 'multipart/form-data, with a part named file',
    Answer: response && `${status} ${notationOf(schemaOf(response, 'output'))}`,
    Bytes: route.givesBytes && 'with their Content-Type, an ETag and ranges',
    Public: route.isPublic && PREFIXES.public + route.path,
  };
  const rows = Object.entries(facts).map(([name, fact]) =>
    fact ? `<dt>${name}</dt><dd><pre>${escaped(fact)}</pre></dd>` : '',
  );
  const about = escaped(summary).replace(/`([^`]+)`/g, '<code>$1</code>');
  const title = `<b>${method}</b> <code>${escaped(path)}</code> <span>${about}</span>`;
  return `<details><summary>${title}</summary><dl>${rows.join('')}</dl></details>`;
}

/** As a TypeScript type. */
function notationOf(schema: JsonSchema | boolean | undefined, indent = ''): string {
  if (typeof schema !== 'object') return 'any';
  const { anyOf = schema.oneOf, items, type } = schema;
  if (anyOf) return [...new Set(anyOf.map((each) => notationOf(each, indent)))].join(' | ');
  const values = 'const' in schema ? [schema.const] : schema.enum;
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
  if (type === 'array') return `[${notationOf(Array.isArray(items) ? undefined : items, indent)}]`;
  if (type === 'object') return fieldsOf(schema, indent);
  return schema.format ?? [type ?? 'any'].flat().join(' | ');
}

function fieldsOf({ properties = {}, required = [] }: JsonSchema, indent: string): string {
  const inner = `${indent}  `;
  const fields = Object.entries(properties).map(
    ([name, each]) => `${name}${required.includes(name) ? '' : '?'}: ${notationOf(each, inner)}`,
  );
  if (fields.length === 0) return 'object';
  const line = fields.join(', ');
  return line.length <= INLINE_LENGTH_MAX
    ? `{ ${line} }`
    : `{\n${inner}${fields.join(`,\n${inner}`)}\n${indent}}`;
}

function anchorOf(tag: string): string {
  return tag.toLowerCase().replaceAll(' ', '-');
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
