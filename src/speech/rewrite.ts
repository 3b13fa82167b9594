/** A pattern, and what is said in its place. A group that did not match is undefined. */
export type Rewrite = [pattern: RegExp, said: string | ((match: string, ...groups: string[]) => string)];

/** Applies the rules in order. */
export function rewritten(text: string, rules: Rewrite[]): string {
  return rules.reduce(
    (result, [pattern, said]) =>
      typeof said === 'string' ? result.replace(pattern, said) : result.replace(pattern, said),
    text,
  );
}

/** Reads "mph miles per hour|kt knots", on one line or several. */
export function wordTable(rows: string): Map<string, string> {
  const pairs = rows.split(/[|\n]/).map((row) => row.trim().split(' '));
  return new Map(pairs.map(([written, ...said]) => [written, said.join(' ')]));
}

/** A pattern for any written form in the table. */
export function anyOf(table: Map<string, string>): string {
  return [...table.keys()].join('|');
}
