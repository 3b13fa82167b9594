// Turns the manual into web pages in dist/console/manual/, so that a station with no Internet can read it at the box.
// The folders are laid out as in the repository, so every link between pages keeps its path.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Marked, Renderer } from 'marked';

const ROOT = join(import.meta.dirname, '../../..');
const BUILT = join(ROOT, 'dist/console/manual');
const FOLDERS = ['docs', 'native-notes'];
const TEMPLATE = readFileSync(join(import.meta.dirname, 'page.html'), 'utf8');

const builtName = (path) => path.replace(/\.md(?=#|$)/, '.html');

/** As GitHub makes it, so that one link works in both places. */
function anchorOf(heading) {
  const plain = heading.toLowerCase().replace(/[^\w -]/g, '');
  return plain.replaceAll(' ', '-');
}

const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link' && !URL.canParse(token.href)) token.href = builtName(token.href);
  },
  renderer: {
    heading({ depth, text, tokens }) {
      return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
    table(token) {
      return `<div class="scrolls" tabindex="0">${Renderer.prototype.table.call(this, token)}</div>\n`;
    },
  },
});

function pageOf(source) {
  const body = markdown.parse(source);
  const [, heading = ''] = /<h1.*?>(.*)<\/h1>/.exec(body) ?? [];
  const parts = { title: heading.replace(/<.*?>/g, ''), body };
  return TEMPLATE.replace(/\{(title|body)\}/g, (_, name) => parts[name]);
}

const files = FOLDERS.flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name)));
for (const file of ['README.md', ...files]) {
  const built = join(BUILT, builtName(file));
  mkdirSync(dirname(built), { recursive: true });
  if (file.endsWith('.md')) writeFileSync(built, pageOf(readFileSync(join(ROOT, file), 'utf8')));
  else copyFileSync(join(ROOT, file), built);
}
