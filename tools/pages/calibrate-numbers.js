/* exported numberIn, numberText, pairIn */

// Numbers as people type and paste them.

const NUMBER = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(\D*)$/i;
const FACTORS = {
  metres: new Map([["", 1], ["m", 1], ["cm", 0.01], ["ft", 0.3048]]),
  degrees: new Map([["", 1], ["n", 1], ["e", 1], ["s", -1], ["w", -1]]),
};

/**
 * Reads "22.8", "22,8", "22.8 m" or "52.1° N". NaN for anything else.
 * @type {(text: string, unit: string) => number}
 */
function numberIn(text, unit) {
  const [, digits, suffix] = text.trim().replace("−", "-").match(NUMBER) ?? [];
  if (!digits) return NaN;
  const word = (unit === "degrees" ? suffix.replace("°", "") : suffix).trim().toLowerCase();
  return Number(digits.replace(",", ".")) * (FACTORS[unit].get(word) ?? NaN);
}

/**
 * The two numbers of "10, 20", "10 20", "10,5; 20,5" or "52.1,23.7". "10,20" is one number.
 * @type {(text: string, unit: string) => string[] | undefined}
 */
function pairIn(text, unit) {
  if (Number.isFinite(numberIn(text, unit))) return undefined;
  return [/;|,\s|\t/, /\s+(?=[-−+\d])/, ","]
    .map((separator) => text.trim().split(separator).map((part) => part.trim()))
    .find((parts) => parts.length === 2 && parts.every((part) => Number.isFinite(numberIn(part, unit))));
}

/** @type {(value: number, unit: string) => string} To about a tenth of a millimetre. */
const numberText = (value, unit) => String(Number(value.toFixed(unit === "degrees" ? 9 : 4)));
