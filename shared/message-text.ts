// Counts, numbers, users' words and columns, as messages and listings show them.

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** "a, b or c". */
export function alternatives(words: readonly string[]): string {
  return [words.slice(0, -1).join(", "), ...words.slice(-1)].filter(Boolean).join(" or ");
}

export function rounded(value: number, digits = 4): string {
  return String(Number(value.toPrecision(digits)));
}

/** The value to the second digit of its error, with a shared power of ten if both are tiny or huge. */
export function withError({ value, error }: { value: number; error: number }): string {
  if (!(error > 0 && error < Infinity)) return rounded(value, 5);
  const size = Math.floor(Math.log10(Math.max(Math.abs(value), error)));
  const power = size < -4 || size > 5 ? size : 0;
  const [mantissa, spread] = [value, error].map((number) => number / 10 ** power);
  const decimals = Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(spread))));
  const text = `${mantissa.toFixed(decimals)} ± ${spread.toFixed(decimals)}`;
  return power === 0 ? text : `(${text})e${power}`;
}

/** Such as "2.1 billion moves". Intl would take 2% of a short run to start. */
export function moveCount(moves: number): string {
  const rough = Number(moves.toPrecision(2));
  const thousands = Math.max(0, Math.floor((String(Math.round(rough)).length - 1) / 3));
  const name = ["", " thousand", " million", " billion", " trillion"][thousands];
  return `${rough < 1e15 ? `${rough / 1000 ** thousands}${name}` : moves.toExponential(1)} moves`;
}

/** In the unit that suits its length. */
export function roughTime(seconds: number): string {
  const [hours, days] = [seconds / 3600, seconds / 86_400];
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  if (hours < 1.5) return `${Math.round(seconds / 60)} min`;
  if (days < 3) return `${hours.toFixed(1)} h`;
  return days < 730 ? `${Math.round(days)} days` : `${rounded(days / 365.25, 2)} years`;
}

/** A value of an enum as its name in lower case, such as "running". */
export function enumWord(members: Record<string, number>, value: number): string | undefined {
  const name = Object.keys(members).find((key) => members[key] === value);
  return name?.toLowerCase();
}

/** A user's words, short and free of anything that a terminal would act on. */
export function printable(text: string, longest = 60): string {
  const shown = text.length > longest ? `${text.slice(0, longest)}…` : text;
  return shown.replace(/\p{Cc}/gu, " ");
}

export function quoted(text = ""): string {
  return `"${printable(text)}"`;
}

/** A word as a POSIX shell must be given it. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The first `textColumns` are set left, and the rest right. */
export function aligned(rows: string[][], textColumns = Infinity): string {
  const widths = rows[0].map((_, c) => rows.reduce((w, row) => Math.max(w, row[c].length), 0));
  const pad = (cell: string, c: number): string =>
    c < textColumns ? cell.padEnd(widths[c]) : cell.padStart(widths[c]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
