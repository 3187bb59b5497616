// A list of edges as people paste it: from a spreadsheet, a CSV file, NetworkX, or typed by hand.

import { BadInput, counted, quoted } from "./words.js";

const [MOST_NAMES, MOST_LINES, LONGEST_LINE] = [1000, 50_000, 1000];
// A line is split at the first of these that it has, so that a name may hold the later ones.
const SEPARATORS = [/ *[,;]?\t */, / *; */, / *, */, / +(?:-+>?|<->|[–—→]) +/, / +/];
const HEADER = /^(source target|from to|(node|name|voter|id)[ _]?(1|a) \2[ _]?(2|b))$/i;
// A weight, or the attributes that NetworkX writes.
const EDGE_DATA = /^([+-]?\d*[.,]?\d+(e[+-]?\d+)?|\{.*\})$/i;

/**
 * Split a line into fields. Double quotes protect a name that holds a separator.
 * @param {string} line
 */
function splitFields(line) {
  const bare = line.replace(/[\s,;]+$/, "").replace(/^[([] *([^()[\]]*?) *[)\]]$/, "$1");
  /** @type {string[]} */
  const kept = [];
  // No line holds a line break, so one can stand in for each protected part.
  const open = bare.replace(/"(?:[^"]|"")*"|\{.*\}$/g, (part) => {
    kept.push(part[0] === '"' ? part.slice(1, -1).replaceAll('""', '"') : part);
    return "\n";
  });
  const separator = SEPARATORS.find((each) => each.test(open)) ?? SEPARATORS[0];
  const parts = open.split(separator);
  return {
    fields: parts.map((part) => part.replaceAll("\n", () => kept.shift() ?? "").trim()),
    strayQuote: open.includes('"'),
    splitAtSpaces: separator === SEPARATORS.at(-1),
    spacedName: parts.slice(0, 2).some((part) => part.includes(" ")),
  };
}

/**
 * Say why a line is not an edge, if it is not.
 * @param {ReturnType<typeof splitFields>} line
 * @param {number} columns Those that a header announced.
 * @param {boolean} spacedNames Whether any name of the list holds a space.
 */
function faultOf({ fields, strayQuote, splitAtSpaces }, columns, spacedNames) {
  if (strayQuote) return "has a quotation mark that is not closed";
  if (fields.length < 2 || !fields[0] || !fields[1]) return "needs two names";
  if (splitAtSpaces && spacedNames) return "needs a comma, because other names hold spaces";
  const weighted = fields.length === 3 && EDGE_DATA.test(fields[2]);
  if (fields.length <= columns || weighted) return "";
  return "has more than two names. Give each edge its own line, with a comma if names hold spaces";
}

/** @param {string} text */
function linesOf(text) {
  const lines = text.normalize().split(/\r\n|\r|\n/);
  if (lines.length > MOST_LINES) {
    throw new BadInput(`the list has over ${counted(MOST_LINES, "line")}.`);
  }
  return lines.flatMap((raw, k) => {
    // A leading tab is an empty cell, so it stays.
    const line = raw
      .replace(/[\uFEFF\u200B]/g, "")
      .replace(/[^\S\t]+/g, " ")
      .replace(/^ /, "");
    const place = `line ${k + 1}, ${quoted(line)},`;
    if (line.length > LONGEST_LINE) {
      throw new BadInput(`${place} is too long. Give each edge its own line.`);
    }
    if (/^[\s,;]*$/.test(line)) return [];
    return [{ place, comment: line[0] === "#", ...splitFields(line) }];
  });
}

/**
 * Return the names as they were written, their neighbours, and a remark on all that was left out.
 * @param {string} text
 */
export function parseEdges(text) {
  const all = linesOf(text);
  const lines = all.filter(({ comment }) => !comment);
  const comments = all.length - lines.length;
  const header = HEADER.test(lines[0]?.fields.slice(0, 2).join(" ")) ? lines.shift() : undefined;
  const spacedNames = lines.some(({ spacedName }) => spacedName);
  /** @type {Map<string, Set<string>>} */
  const contacts = new Map();
  let [loops, repeats] = [0, 0];
  for (const line of lines) {
    const fault = faultOf(line, header?.fields.length ?? 2, spacedNames);
    if (fault) throw new BadInput(`${line.place} ${fault}.`);
    const [one, other] = line.fields;
    for (const name of [one, other]) contacts.set(name, contacts.get(name) ?? new Set());
    if (contacts.size > MOST_NAMES) {
      throw new BadInput(`${line.place} passes the limit of ${counted(MOST_NAMES, "name")}.`);
    }
    if (one === other) loops++;
    else if (contacts.get(one)?.has(other)) repeats++;
    else {
      contacts.get(one)?.add(other);
      contacts.get(other)?.add(one);
    }
  }
  if (contacts.size < 3) {
    throw new BadInput(`three opinions need at least 3 names, and the list has ${contacts.size}.`);
  }
  const names = [...contacts.keys()];
  const index = new Map(names.map((name, node) => [name, node]));
  const leftOut = [
    header && "the header",
    comments && counted(comments, "comment"),
    lines.some(({ fields }) => fields.length > 2) && "all columns after the second",
    loops && counted(loops, "self-loop"),
    repeats && counted(repeats, "repeated edge"),
  ].filter(Boolean);
  return {
    names,
    neighbours: [...contacts.values()].map((set) =>
      [...set].map((name) => Number(index.get(name))),
    ),
    remark: leftOut.length ? `Left out: ${leftOut.join(", ")}.` : "",
  };
}
