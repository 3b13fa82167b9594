// A YAML file as people save and type it, checked against a schema. Each fault is told with its file and line.
import { closeSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Node, type YAMLError } from 'yaml';
import type { z } from 'zod';
import { messageOf, UsageError } from '../same/errors.js';
import { decodeText, printable } from '../same/text.js';
import { fold, MAX_FAULTS, relativeTo } from './fields.js';

const MAX_KIB = 128;
const MAX_DEPTH = 10;
const MAX_MESSAGE_LENGTH = 400;

const TOO_DEEP = `this is nested more than ${MAX_DEPTH} deep. Check the brackets.`;
const QUOTE_IT = 'Put the value in quotes.';
const LINE_IT_UP =
  'Line it up with its neighbors, put a space after each colon, and put quotes around a value that holds ": ".';
const SYNTAX_ADVICE: Partial<Record<YAMLError['code'], string>> = {
  BAD_DQ_ESCAPE: 'Put a Windows path in single quotes.',
  BAD_INDENT: 'Check the indentation, and that every [ and { is closed.',
  BAD_SCALAR_START: QUOTE_IT,
  BLOCK_AS_IMPLICIT_KEY: LINE_IT_UP,
  MISSING_CHAR: 'Check the quotes, commas and colons here.',
  MULTILINE_IMPLICIT_KEY: LINE_IT_UP,
  TAB_AS_INDENT: 'Indent with spaces.',
  UNEXPECTED_TOKEN: 'Check the indentation, quotes and brackets here.',
};

/** Reads one byte past the limit at most, whatever the file is. */
export function readLimited(path: string): Uint8Array {
  const bytes = Buffer.alloc(MAX_KIB * 1024 + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let read = 1; read > 0 && length < bytes.length; length += read) {
      read = readSync(descriptor, bytes, length, bytes.length - length, null);
    }
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'there is no such file',
      EISDIR: 'it is a folder',
      EACCES: 'permission is denied',
    };
    const cause = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new UsageError(`cannot read ${printable(path)}: ${cause}.`, { cause: error });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return bytes.subarray(0, length);
}

/** Curly quotes inside straight ones are meant. */
function straightenQuotes(line: string): string {
  if (/["']/.test(line)) return line;
  return line.replace(/(?<=[:,[{-] {0,8})[“‘]([^“‘”]{0,200}?)[”’](?= {0,8}([,\]}#]|$))/g, '"$1"');
}

/** Undoes what editors and word processors do. */
export function tidy(source: string | Uint8Array): string {
  return (typeof source === 'string' ? source : decodeText(source))
    .replace(/[\ufeff\u200b]/g, '')
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .split(/\r{0,2}\n|\r/)
    .map((line) => straightenQuotes(line).trimEnd())
    .join('\n')
    .replace(/^```\w*$/gm, '');
}

/** Blanks the lines of these top-level keys, so that the rest keep their numbers. */
export function without(text: string, keys: string[]): string {
  let isLeftOut = false;
  const lines = text.split('\n').map((line) => {
    const key = /^["']?(\w[\w -]*)["']?:/.exec(line)?.[1];
    if (key) isLeftOut = keys.some((unwanted) => fold(unwanted) === fold(key));
    return isLeftOut ? '' : line;
  });
  return lines.join('\n');
}

export class YamlFile {
  private readonly lines = new LineCounter();
  private readonly root: Node | null;
  private readonly anchors = new Map<string, { value: unknown; size: number }>();
  /** Characters read so far, with each alias written out. */
  private size = 0;

  constructor(
    source: string | Uint8Array,
    private readonly path: string,
    unread: string[] = [],
  ) {
    if (source.length > MAX_KIB * 1024) {
      throw new UsageError(
        `${printable(path)}: it is over ${MAX_KIB} KiB, the limit for a configuration. Is it the right file?`,
      );
    }
    const text = tidy(source);
    if (text.includes('\0') || text.startsWith('{\\rtf')) {
      throw new UsageError(`${printable(path)}: it is not plain text. Save it as plain text, in UTF-8.`);
    }
    // The failsafe schema leaves every scalar as text, so 016001 keeps its zero.
    const { contents, errors } = parseDocument(without(text, unread), {
      schema: 'failsafe',
      uniqueKeys: false,
      prettyErrors: false,
      lineCounter: this.lines,
    });
    const [error] = errors;
    if (error?.code === 'MULTIPLE_DOCS') {
      throw this.faultAt(error.pos[0], 'a second document starts here. Take out the "---".');
    }
    if (error?.code === 'RESOURCE_EXHAUSTION') throw this.faultAt(error.pos[0], TOO_DEEP);
    if (error) throw this.faultAt(error.pos[0], `${error.message}. ${SYNTAX_ADVICE[error.code] ?? QUOTE_IT}`);
    this.root = contents;
  }

  parse<T>(schema: z.ZodType<T>): T {
    const value = this.values();
    if (value === '') throw this.faultAt(0, 'the file is empty. "endec init" writes a configuration to start from.');
    const result = relativeTo(dirname(this.path), () => schema.safeParse(value));
    if (result.success) return result.data;
    const faults = result.error.issues.slice(0, MAX_FAULTS).map(({ path, message, ...issue }) => {
      const aboutKey = issue.code === 'custom' && issue.params?.aboutKey === true;
      return { offset: this.offsetOf(path), text: about(aboutKey ? path.slice(0, -1) : path, message) };
    });
    throw new UsageError(
      faults
        .sort((a, b) => a.offset - b.offset)
        .map(({ offset, text }) => this.faultAt(offset, text).message)
        .join('\n'),
    );
  }

  /** Every value as it was typed, unchecked. */
  values(): unknown {
    return this.valueOf(this.root, 0);
  }

  /** For what only shows once the whole file is read. */
  fault(keys: PropertyKey[], message: string): UsageError {
    return this.faultAt(this.offsetOf(keys), about(keys, message));
  }

  private faultAt(offset: number, message: string): UsageError {
    const half = MAX_MESSAGE_LENGTH / 2;
    const brief = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, half)}...${message.slice(-half)}` : message;
    return new UsageError(printable(`${this.path}:${Math.max(1, this.lines.linePos(offset).line)}: ${brief}`));
  }

  /** Where the keys lead, or as far as they do. */
  private offsetOf(keys: PropertyKey[]): number {
    let node: unknown = this.root;
    let offset = this.root?.range?.[0] ?? 0;
    for (const key of keys) {
      // A lone value stands for a list of one.
      if (typeof key === 'number' && !isSeq(node)) continue;
      const pair = isMap(node)
        ? node.items.findLast((item) => fold(String(item.key)) === fold(String(key)))
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const mark = pair?.key ?? node;
      if (isNode(mark)) offset = mark.range?.[0] ?? offset;
    }
    return offset;
  }

  private valueOf(node: unknown, depth: number): unknown {
    if (!isNode(node)) return '';
    const offset = node.range?.[0] ?? 0;
    const anchored = isAlias(node) ? this.anchors.get(node.source) : undefined;
    if (isAlias(node) && !anchored) throw this.faultAt(offset, `*${node.source} names no anchor. ${QUOTE_IT}`);
    const sizeBefore = this.size;
    this.size += anchored?.size ?? 1 + (isScalar(node) ? String(node.value).length : 0);
    if (anchored && this.size > MAX_KIB * 1024) {
      throw this.faultAt(offset, `with its anchors written out, the file is over ${MAX_KIB} KiB, which is the limit.`);
    }
    if (depth > MAX_DEPTH) throw this.faultAt(offset, TOO_DEEP);
    if (anchored) return anchored.value;
    if (node.tag && !node.tag.endsWith(':str')) {
      throw this.faultAt(offset, `a value cannot start with "!". ${QUOTE_IT}`);
    }

    let value: unknown = isScalar(node) ? String(node.value ?? '') : '';
    if (isSeq(node)) value = node.items.map((item) => this.valueOf(item, depth + 1));
    if (isMap(node)) {
      const entries = new Map<string, unknown>();
      for (const pair of node.items) {
        const key = this.valueOf(pair.key, depth + 1);
        const keyOffset = (isNode(pair.key) ? pair.key.range?.[0] : undefined) ?? offset;
        if (typeof key !== 'string') throw this.faultAt(keyOffset, 'a key must be a plain word. Check the brackets.');
        if (entries.has(key)) throw this.faultAt(keyOffset, `"${key}" is given twice. Keep one.`);
        entries.set(key, this.valueOf(pair.value, depth + 1));
      }
      value = Object.fromEntries(entries);
    }
    if (node.anchor) this.anchors.set(node.anchor, { value, size: this.size - sizeBefore });
    return value;
  }
}

function about(keys: PropertyKey[], message: string): string {
  const name = keys.filter((key) => typeof key === 'string').join('.');
  const sentence = /[.?]$/.test(message) ? message : `${message}.`;
  return name ? `${name}: ${sentence}` : sentence;
}
