const [LEFT, TOP, WIDTH, HEIGHT] = [60, 50, 620, 280];
const STYLES = [
  ['#0b5cad', ''],
  ['#0a7d48', '9 4'],
  ['#b3470a', '2 3'],
  ['#6b3fa0', '9 3 2 3'],
];

/** An SVG of the share of headers read against Eb/N0, a line for each decoder. */
export function chart(levels: number[], lines: { name: string; shares: number[] }[]) {
  const x = (db) => (LEFT + (WIDTH * (db - levels[0])) / (levels.at(-1) - levels[0])).toFixed(1);
  const y = (share) => (TOP + HEIGHT * (1 - share)).toFixed(1);
  const text = (atX, atY, words, anchor = 'middle') =>
    `<text x="${atX}" y="${atY}" text-anchor="${anchor}">${words}</text>`;
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 385" font-family="sans-serif" font-size="13">',
    '<rect width="700" height="385" fill="#fff"/>',
    ...[0, 0.25, 0.5, 0.75, 0.9, 1].map(
      (share) =>
        `<path d="M${LEFT} ${y(share)}h${WIDTH}" stroke="${share === 0.9 ? '#888' : '#ddd'}"/>${text(LEFT - 8, Number(y(share)) + 4, `${100 * share}%`, 'end')}`,
    ),
    ...levels.filter(Number.isInteger).map((db) => text(x(db), TOP + HEIGHT + 18, db)),
    text(LEFT + WIDTH / 2, TOP + HEIGHT + 42, 'Headers read exactly, against Eb/N0 in dB'),
    ...lines.map(({ name, shares }, index) => {
      const stroke = `fill="none" stroke="${STYLES[index][0]}" stroke-width="2.5" stroke-dasharray="${STYLES[index][1]}"`,
        key = LEFT + [0, 110, 310, 480][index];
      return `<path d="M${key} 22h32 M${shares.map((share, i) => `${x(levels[i])} ${y(share)}`).join('L')}" ${stroke}/>${text(key + 38, 26, name, 'start')}`;
    }),
    '</svg>\n',
  ].join('\n');
}
