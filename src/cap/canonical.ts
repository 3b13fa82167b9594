// Canonical XML: the bytes that a signature covers.
import type { Element, Node } from '@xmldom/xmldom';
import {
  C14nCanonicalization,
  C14nCanonicalizationWithComments,
  ExclusiveCanonicalization,
  ExclusiveCanonicalizationWithComments,
} from 'xml-crypto';
import { quoted } from './xml.js';

export const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const INCLUSIVE_1_1 = 'http://www.w3.org/2006/12/xml-c14n11';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const FORMS = new Map<string, new () => C14nCanonicalization | ExclusiveCanonicalization>([
  [INCLUSIVE, C14nCanonicalization],
  [`${INCLUSIVE}#WithComments`, C14nCanonicalizationWithComments],
  [INCLUSIVE_1_1, C14nCanonicalization],
  [`${INCLUSIVE_1_1}#WithComments`, C14nCanonicalizationWithComments],
  [EXCLUSIVE, ExclusiveCanonicalization],
  [`${EXCLUSIVE}WithComments`, ExclusiveCanonicalizationWithComments],
]);

interface XmlName {
  prefix?: string | null;
  namespaceURI?: string | null;
  localName?: string | null;
}

/** UTF-8 sorts as code points do. */
function byCodePoint(a?: string | null, b?: string | null): number {
  return Buffer.compare(Buffer.from(a ?? ''), Buffer.from(b ?? ''));
}

/** xml-crypto sorts prefixes by locale, and attributes by their namespace and name run together. */
const STANDARD_ORDER = {
  nsCompare: (a: XmlName, b: XmlName) => byCodePoint(a.prefix, b.prefix),
  attrCompare: (a: XmlName, b: XmlName) =>
    byCodePoint(a.namespaceURI, b.namespaceURI) || byCodePoint(a.localName, b.localName),
};

function* selfAndAncestors(node: Node | null): Generator<Element> {
  for (let at = node; at && at.nodeType === at.ELEMENT_NODE; at = at.parentNode) yield at as Element;
}

/** The namespaces that `node` inherits and does not declare itself. */
function inherited(node: Node): { prefix: string; namespaceURI: string }[] {
  const nearest = new Map<string, string>();
  for (const element of selfAndAncestors(node)) {
    for (const { name, value } of element.attributes) {
      const prefix = /^xmlns(?::|$)(.*)/.exec(name)?.[1];
      if (prefix !== undefined && !nearest.has(prefix)) nearest.set(prefix, element === node ? '' : value);
    }
  }
  nearest.delete(node.prefix ?? '');
  return [...nearest]
    .filter(([, namespaceURI]) => namespaceURI)
    .map(([prefix, namespaceURI]) => ({ prefix, namespaceURI }));
}

/** Version 1.1 differs from 1.0 only in how these two are inherited. */
function differsIn11(node: Node): boolean {
  return [...selfAndAncestors(node.parentNode)].some((at) => at.hasAttribute('xml:id') || at.hasAttribute('xml:base'));
}

/** `method` is the element that names the algorithm. Throws if this form cannot be made. */
export function canonical(node: Node, algorithm: string, method?: Element): Buffer {
  const Form = FORMS.get(algorithm);
  const isBeyondUs = !Form || (algorithm.startsWith(INCLUSIVE_1_1) && differsIn11(node));
  if (isBeyondUs) throw new Error(`algorithm ${quoted(algorithm)} is not supported`);
  const inclusive = method?.getElementsByTagNameNS(EXCLUSIVE, 'InclusiveNamespaces').item(0);
  const prefixes = inclusive?.getAttribute('PrefixList')?.match(/\S+/g) ?? [];
  const options = { ancestorNamespaces: inherited(node), inclusiveNamespacesPrefixList: [...prefixes] };
  return Buffer.from(Object.assign(new Form(), STANDARD_ORDER).process(node as never, options));
}

export function withoutComments(algorithm: string): string {
  return algorithm.startsWith(EXCLUSIVE)
    ? algorithm.replace(/WithComments$/, '')
    : algorithm.replace(/#WithComments$/, '');
}
