// The projections of permission rules.
import jmespath from 'jmespath';
import jsonata from 'jsonata';

/**
 * Gives what projects a document, as JSON. A failure gives null.
 * @param {{ language: string, source: string }} filter
 * @returns {(document: unknown) => Promise<string>}
 */
export function compileFilter({ language, source }) {
  const evaluate = language === 'jsonata' ? compileJsonata(source) : compileJmespath(source);
  return async (document) => {
    try {
      const result = await evaluate(document);
      return result === undefined || typeof result === 'function' ? 'null' : JSON.stringify(result);
    } catch {
      return 'null';
    }
  };
}

/**
 * @param {string} source
 * @returns {(document: unknown) => unknown}
 */
function compileJsonata(source) {
  const expression = jsonata(source);
  return (document) => expression.evaluate(document);
}

/**
 * @param {string} source
 * @returns {(document: unknown) => unknown}
 */
function compileJmespath(source) {
  // The library exports it, and its types leave it out.
  const library = /** @type {typeof jmespath & { compile(source: string): unknown }} */ (jmespath);
  library.compile(source);
  return (document) => /** @type {unknown} */ (library.search(document, source));
}
