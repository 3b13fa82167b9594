// XML from outside: decoded however it was saved, measured before it is parsed, and never with a DTD.
import { isUtf8 } from 'node:buffer';
import { DOMParser, type Element } from '@xmldom/xmldom';
import { decodeText, printable } from '../same/text.js';

/** Holds two minutes of inline WAV. */
export const MAX_DOCUMENT_BYTES = 8 * 2 ** 20;
/** Parsing is one step, so a document with more than these is read in a thread. An alert with no recording seldom has. */
const LIGHT_LENGTH = 128 * 2 ** 10;
const LIGHT_TAGS_AND_ESCAPES = 2000;
const LIGHT_ATTRIBUTES = 100;
const MAX_DEPTH = 32;
const MAX_TAGS = 20_000;
const MAX_TAG_LENGTH = 4096;
const MAX_ATTRIBUTES = 1000;
const MAX_ESCAPES = 200_000;
/** The canonical form repeats a namespace on every element that uses it. */
const MAX_NAMESPACE_LENGTH = 200;
const LONG_NAMESPACE = new RegExp(
  `\\sxmlns[^=\\s]*\\s*=\\s*("[^"]{${MAX_NAMESPACE_LENGTH + 1}}|'[^']{${MAX_NAMESPACE_LENGTH + 1}})`,
);

interface XmlTag {
  /** `other` is a comment, a CDATA section or a processing instruction. */
  kind: 'open' | 'close' | 'empty' | 'other';
  start: number;
  end: number;
}

/** The bytes outrank the declaration, which editors leave behind when they save in another encoding. */
export function decodeXml(bytes: Uint8Array): string {
  const opening = Buffer.from(bytes.subarray(0, 200)).toString('latin1');
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(opening)?.[1];
  return (inCodePage(bytes, declared) ?? decodeText(bytes)).trim();
}

function inCodePage(bytes: Uint8Array, label = 'utf-8'): string | undefined {
  try {
    const decoder = new TextDecoder(label);
    return /^(utf-|windows-1252)/.test(decoder.encoding) || isUtf8(bytes) ? undefined : decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

const SECTIONS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
];
const TAG = /^<(?:[^<>"']|"[^<"]*"|'[^<']*')*>/;

/** Finds the markup in one pass, building nothing. A `<` that starts no tag is an `other` of one character. */
export function* tags(text: string): Generator<XmlTag> {
  for (let start = text.indexOf('<'); start >= 0;) {
    const tag = tagAt(text, start);
    yield tag;
    start = text.indexOf('<', tag.end);
  }
}

function tagAt(text: string, start: number): XmlTag {
  const section = SECTIONS.find(([opening]) => text.startsWith(opening, start));
  if (section) {
    const closing = text.indexOf(section[1], start + section[0].length);
    return { kind: 'other', start, end: closing < 0 ? text.length : closing + section[1].length };
  }
  if (/^<!(DOCTYPE|ENTITY)/i.test(text.slice(start, start + 9))) {
    const isWebPage = /^<!DOCTYPE html/i.test(text.slice(start, start + 14));
    throw new Error(isWebPage ? 'it is a web page with a DTD' : 'it has a DTD, and DTDs and entities are refused');
  }
  const tag = TAG.exec(text.slice(start, start + MAX_TAG_LENGTH))?.[0];
  if (!tag) return { kind: 'other', start, end: start + 1 };
  const end = start + tag.length;
  if (tag[1] === '/') return { kind: 'close', start, end };
  return { kind: tag.endsWith('/>') ? 'empty' : 'open', start, end };
}

export function isLight(xml: Uint8Array | string): boolean {
  if (xml.length > LIGHT_LENGTH) return false;
  const text = Buffer.from(xml).toString('latin1');
  return text.split(/[<&]/).length <= LIGHT_TAGS_AND_ESCAPES && text.split('=').length <= LIGHT_ATTRIBUTES;
}

/** These bound the time that parsing and canonicalizing take. */
function checkLimits(text: string): void {
  let count = 0;
  let depth = 0;
  let attributes = 0;
  let escapes = 0;
  for (const { kind, start, end } of tags(text)) {
    if (end === start + 1) {
      throw new Error(
        `it is not well-formed XML: the tag at ${quoted(text.slice(start, start + 30))} does not end within ${MAX_TAG_LENGTH} characters`,
      );
    }
    count++;
    if (count > MAX_TAGS) throw new Error(`it has more than ${MAX_TAGS} tags`);
    if (kind === 'other') continue;
    depth += { open: 1, close: -1, empty: 0 }[kind];
    if (depth > MAX_DEPTH) throw new Error(`its elements are nested more than ${MAX_DEPTH} deep`);
    const tag = text.slice(start, end);
    if (LONG_NAMESPACE.test(tag)) throw new Error(`it has a namespace longer than ${MAX_NAMESPACE_LENGTH} characters`);
    attributes += tag.split('=').length - 1;
    if (attributes > MAX_ATTRIBUTES) throw new Error(`it has more than ${MAX_ATTRIBUTES} attributes`);
  }
  for (const escape = /[&<>\r]/g; escape.test(text);) {
    escapes++;
    if (escapes > MAX_ESCAPES) {
      throw new Error(`it has more than ${MAX_ESCAPES} escapes, brackets and carriage returns`);
    }
  }
}

/** The root element. Throws a clause that says what is wrong: "it has a DTD...". */
export function* parseXml(text: string): Generator<void, Element> {
  if (!text.startsWith('<')) {
    throw new Error(text ? `it is not XML: it starts with ${quoted(text.slice(0, 30))}` : 'it is empty');
  }
  checkLimits(text);
  yield;
  let fault = 'no root element';
  const parser = new DOMParser({
    // XML 1.0. The parser's default also rewrites U+0085 and U+2028, which would break a signature.
    normalizeLineEndings: (source) => source.replace(/\r\n?/g, '\n'),
    onError(_level, message, context: { locator?: { lineNumber?: number } }) {
      // Real alerts carry U+FFFD where a sender's own software lost a character.
      if (message.startsWith('Unicode replacement character')) return;
      fault = `${printable(message.slice(0, 200))} (line ${context.locator?.lineNumber ?? 1})`;
      throw new Error(fault);
    },
  });
  try {
    const root = parser.parseFromString(text, 'text/xml').documentElement;
    if (root) return root;
  } catch {
    // `fault` has the cause.
  }
  throw new Error(`it is not well-formed XML: ${fault}`);
}

/** The child elements of this name in the parent's own namespace, whatever their prefix. */
export function children(parent: Element | undefined, name: string): Element[] {
  const found: Element[] = [];
  for (let node = parent?.firstChild; node; node = node.nextSibling) {
    if (node.localName === name && node.namespaceURI === parent?.namespaceURI) found.push(node as Element);
  }
  return found;
}

/** The trimmed text of the first such child, or ''. */
export function childText(parent: Element | undefined, name: string): string {
  return children(parent, name).at(0)?.textContent?.trim() ?? '';
}

/** Outside text, fit to stand in a message. */
export function quoted(text: string): string {
  return `"${printable(text.length > 80 ? `${text.slice(0, 80)}...` : text)}"`;
}
