// Numbers and names as a planner reads and types them.

// Not the browser's locale, where 1.234 could be read as a thousand.
const numbers = (options) => new Intl.NumberFormat("en", { useGrouping: false, ...options }).format;
const inFull = numbers({ maximumFractionDigits: 6 });
const inBrief = numbers({ maximumFractionDigits: 3, maximumSignificantDigits: 3, roundingPriority: "morePrecision" });

export function shown(value) {
  if (typeof value === "boolean") return value ? "yes" : "";
  return typeof value === "number" ? inFull(value) : String(value ?? "");
}

export const brief = (value) => (typeof value === "number" ? inBrief(Number(value.toFixed(6))) : shown(value));

export const percent = (share) => (share === null ? "" : `${Number((100 * share).toFixed(1))}%`);

export const counted = (number, one, several = `${one}s`) => `${number} ${number === 1 ? one : several}`;

export const someOf = (names, most = 8) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

export const quantities = (amounts, times = 1) =>
  Object.entries(amounts)
    .map(([name, amount]) => `${name}: ${brief(amount * times)}`)
    .join("; ");

export function titled(name) {
  const [word, ...rest] = name.split(":");
  return [word.charAt(0).toUpperCase() + word.slice(1).replaceAll("_", " "), ...rest].join(": ");
}

// Puts mixer 2 before mixer 10.
export const naturally = new Intl.Collator("en", { numeric: true }).compare;

// Number fields hold text, so that 2,5 is understood and anything else reaches the service, which explains it.
export const numberIn = (text) => (/^-?\d+([.]\d*|,\d{1,2})?$/.test(text) ? Number(text.replace(",", ".")) : text);
