// Reads and writes `/w/NAME<specifier>`. The server alone knows what a specifier means.

/**
 * @typedef {object} Address
 * @property {string} name
 * @property {string[]} params The specifier's parameters, each starting with its separator.
 * @property {number} [revision] From `?rev=N`.
 * @property {{ revision: number, from: number, to: number }} [passage] From `?at=REV:FROM-TO`: a
 *   passage to select, by its place in a revision. Revision 0 is the current one.
 */

/** @param {string} text */
function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** @param {string} specifier */
export const paramsOf = (specifier) => [
  ...(specifier.match(/[!:=#$@*](?:'[^']*'?|[^!:=#$@*'])*/g) ?? []),
];

/**
 * @param {{ pathname: string, search: string, hash: string }} url
 * @returns {Address}
 */
export function parse({ pathname, search, hash }) {
  const rest = pathname.slice("/w/".length);
  const end = rest.search(/[!:=$@*]|$/);
  const query = new URLSearchParams(search);
  const at = query.get("at")?.match(/^(\d+):(\d+)-(\d+)$/);
  const revision = query.get("rev")?.match(/^\d+$/);
  return {
    name: decode(rest.slice(0, end)),
    params: paramsOf(decode(rest.slice(end) + hash)),
    revision: revision ? Number(revision[0]) : undefined,
    passage: at ? { revision: Number(at[1]), from: Number(at[2]), to: Number(at[3]) } : undefined,
  };
}

/**
 * @param {string} name
 * @param {string[]} [params]
 */
export function pathOf(name, params = []) {
  const escape = (/** @type {string} */ sign) => `%${sign.charCodeAt(0).toString(16)}`;
  const encoded = encodeURIComponent(name).replace(/[!*]/g, (sign) => escape(sign).toUpperCase());
  const ordered = [...without(params, "#"), ...only(params, "#")];
  // Browsers drop a segment of dots however it is encoded. A bare `=` is the work itself.
  if (/^\.\.?$/.test(name) && without(params, "#").length === 0) ordered.unshift("=");
  const parts = ordered.map(
    (param) => param[0] + encodeURI(param.slice(1)).replace(/[?#]/g, escape),
  );
  return `/w/${encoded}${parts.join("")}`;
}

/**
 * Leads to the work as it is now, with a passage of one of its revisions selected.
 * @param {string} name
 * @param {number} revision
 * @param {pb.Range} range
 */
export const passagePath = (name, revision, { from, to }) =>
  `${pathOf(name)}?at=${revision}:${from}-${to}`;

/** @typedef {{ name: string, revision?: number }} Side */

/**
 * @param {Side} a
 * @param {Side} b
 */
export function comparePath(a, b) {
  const query = new URLSearchParams({ a: a.name, b: b.name });
  if (a.revision) query.set("arev", String(a.revision));
  if (b.revision) query.set("brev", String(b.revision));
  return `/compare?${query}`;
}

/**
 * @param {string[]} params
 * @param {string} separators
 */
export const only = (params, separators) => params.filter((it) => separators.includes(it[0]));

/**
 * @param {string[]} params
 * @param {string} separators
 */
export const without = (params, separators) => params.filter((it) => !separators.includes(it[0]));

/** @param {string[]} params */
export function branchesOf(params) {
  const unquote = (/** @type {string} */ label) =>
    label.startsWith("'") ? label.slice(1, -1).replaceAll("''", "'") : label;
  return only(params, "=").map((param) => unquote(param.slice(1)));
}
