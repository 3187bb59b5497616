// Numbers as a reader reads and types them, and the error for what cannot be used.

const LONGEST_QUOTE = 40;

/** Its message tells the reader what is wrong with something that was typed, pasted or linked. */
export class BadInput extends Error {}

/**
 * A number to three figures, with a power of ten if it is huge.
 * @param {number} value
 */
export function readable(value, figures = 3) {
  if (!Number.isFinite(value)) return "for ever";
  const [mantissa, power] = value.toExponential(figures - 1).split("e");
  if (Number(power) < 6) return value.toLocaleString("en", { maximumSignificantDigits: figures });
  return `${mantissa} × 10${superscript(Number(power))}`;
}

/** @param {string | number} power */
export function superscript(power) {
  return [...`${power}`].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻").join("");
}

/**
 * @param {number} fraction
 * @param {number} decimals
 */
export function percent(fraction, decimals = 0) {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

/**
 * @param {number} count
 * @param {string} noun In the singular.
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} text */
export function quoted(text) {
  return `“${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}”`;
}

/**
 * Read a number in a range. A comma is a decimal point, as on many phones, unless it groups the
 * thousands of a number that can have them.
 * @param {string} text
 * @param {string} name
 * @param {number} min
 * @param {number} max
 */
export function parseNumber(text, name, min, max) {
  const grouped = max >= 1000 && /^\s*[1-9]\d{0,2}([,. ]\d{3})+\s*$/.test(text);
  const plain = grouped ? text.replace(/\D/g, "") : text.trim().replace(",", ".");
  const value = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  if (min <= value && value <= max) return value;
  const range = `from ${readable(min, 6)} to ${readable(max, 6)}`;
  throw new BadInput(`${name} must be a number ${range}, not ${quoted(text)}.`);
}
