// An import is resolved from the file that makes it. This one is loaded where it lies, beside the
// peers' node_modules, and not from dist/.

/**
 * @param {string} name
 * @returns {Promise<unknown>}
 */
export const load = (name) => import(name);
