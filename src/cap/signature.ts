// The enveloped XML signature of an alert (§11.56(c)).
// One form is taken: a single signature over the whole document. The tree that is digested is the very tree that is
// then converted, with the signature cut out, so nothing unsigned can be read. xml-crypto's own verifier would parse
// the text again.
import { createHash, verify, X509Certificate } from 'node:crypto';
import type { Element, Node } from '@xmldom/xmldom';
import {
  C14nCanonicalization,
  C14nCanonicalizationWithComments,
  ExclusiveCanonicalization,
  ExclusiveCanonicalizationWithComments,
} from 'xml-crypto';
import { messageOf } from '../same/errors.js';
import { chainFault, commonName } from './trust.js';
import { children, childText, quoted } from './xml.js';

export interface SignatureCheck {
  signature: 'trusted' | 'untrusted' | 'unsigned' | 'invalid';
  /** A clause for the log: who signed, or what is wrong. */
  signatureNote: string;
}

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const MAX_CERTIFICATES = 8;

const DIGESTS = new Map([
  [`${DSIG}sha1`, 'sha1'],
  [`${XMLENC}sha256`, 'sha256'],
  [`${MORE}sha384`, 'sha384'],
  [`${XMLENC}sha512`, 'sha512'],
]);
const SIGNATURES = new Map([
  [`${DSIG}rsa-sha1`, 'sha1'],
  [`${MORE}rsa-sha256`, 'sha256'],
  [`${MORE}rsa-sha384`, 'sha384'],
  [`${MORE}rsa-sha512`, 'sha512'],
]);
const FORMS = new Map<string, new () => C14nCanonicalization | ExclusiveCanonicalization>([
  [INCLUSIVE, C14nCanonicalization],
  [`${INCLUSIVE}#WithComments`, C14nCanonicalizationWithComments],
  [EXCLUSIVE, ExclusiveCanonicalization],
  [`${EXCLUSIVE}WithComments`, ExclusiveCanonicalizationWithComments],
]);

function only(parent: Element, name: string): Element {
  const found = children(parent, name);
  if (found.length !== 1) throw new Error(`it has ${found.length} ${name} elements instead of one`);
  return found[0];
}

const algorithmOf = (element: Element): string => element.getAttribute('Algorithm') ?? '';

function known<T>(table: Map<string, T>, algorithm: string): T {
  const found = table.get(algorithm);
  if (!found) throw new Error(`algorithm ${quoted(algorithm)} is not supported`);
  return found;
}

/** The namespaces that `node` inherits and does not declare itself. */
function inherited(node: Node): { prefix: string; namespaceURI: string }[] {
  const nearest = new Map<string, string>();
  for (let at: Node | null = node; at && at.nodeType === at.ELEMENT_NODE; at = at.parentNode) {
    for (const { name, value } of (at as Element).attributes) {
      const prefix = /^xmlns(?::|$)(.*)/.exec(name)?.[1];
      if (prefix !== undefined && !nearest.has(prefix)) nearest.set(prefix, at === node ? '' : value);
    }
  }
  nearest.delete(node.prefix ?? '');
  return [...nearest]
    .filter(([, namespaceURI]) => namespaceURI)
    .map(([prefix, namespaceURI]) => ({ prefix, namespaceURI }));
}

function canonical(node: Node, algorithm: string, method?: Element): Buffer {
  const inclusive = method?.getElementsByTagNameNS(EXCLUSIVE, 'InclusiveNamespaces').item(0);
  const prefixes = inclusive?.getAttribute('PrefixList')?.match(/\S+/g) ?? [];
  const options = { ancestorNamespaces: inherited(node), inclusiveNamespacesPrefixList: [...prefixes] };
  const Canonicalization = known(FORMS, algorithm);
  return Buffer.from(new Canonicalization().process(node as never, options));
}

function withoutComments(algorithm: string): string {
  return algorithm.replace(/(?<=#)WithComments$/, '').replace(`${INCLUSIVE}#`, INCLUSIVE);
}

function enclosedCertificates(signature: Element): X509Certificate[] {
  const elements = children(signature, 'KeyInfo')
    .flatMap((info) => children(info, 'X509Data'))
    .flatMap((data) => children(data, 'X509Certificate'));
  if (elements.length > MAX_CERTIFICATES) throw new Error(`it encloses more than ${MAX_CERTIFICATES} certificates`);
  try {
    return elements.map((element) => new X509Certificate(Buffer.from(element.textContent ?? '', 'base64')));
  } catch {
    throw new Error('its certificate cannot be read');
  }
}

function check(alert: Element, signature: Element, roots: X509Certificate[], now: number): SignatureCheck {
  const signedInfo = only(signature, 'SignedInfo');
  const reference = only(signedInfo, 'Reference');
  const [enveloped, form, ...further] = children(only(reference, 'Transforms'), 'Transform') as (Element | undefined)[];
  const isEnveloped = enveloped !== undefined && algorithmOf(enveloped) === `${DSIG}enveloped-signature`;
  const coversWholeAlert = reference.getAttribute('URI') === '' && isEnveloped && further.length === 0;
  if (!coversWholeAlert) throw new Error('it does not cover the whole alert');

  const method = only(signedInfo, 'CanonicalizationMethod');
  const signed = canonical(signedInfo, algorithmOf(method), method);
  const hash = known(SIGNATURES, algorithmOf(only(signedInfo, 'SignatureMethod')));
  const value = Buffer.from(childText(signature, 'SignatureValue'), 'base64');
  const enclosed = enclosedCertificates(signature);
  const signer = [...enclosed, ...roots].find(
    ({ publicKey }) => publicKey.asymmetricKeyType === 'rsa' && verify(hash, signed, publicKey, value),
  );
  if (!signer) {
    throw new Error(
      enclosed.length > 0 ? 'its value does not match its certificate' : 'it encloses no certificate to check it with',
    );
  }

  alert.removeChild(signature);
  // A reference to the whole document leaves comments out, whichever form it names.
  const algorithm = form ? withoutComments(algorithmOf(form)) : INCLUSIVE;
  const content = canonical(alert.parentNode ?? alert, algorithm, form);
  const digest = known(DIGESTS, algorithmOf(only(reference, 'DigestMethod')));
  const actual = createHash(digest).update(content).digest();
  const declared = Buffer.from(childText(reference, 'DigestValue'), 'base64');
  if (!actual.equals(declared)) throw new Error('the alert was altered or reformatted after it was signed');

  const fault = hash === 'sha1' || digest === 'sha1' ? 'SHA-1 can be forged' : chainFault(signer, enclosed, roots, now);
  const signedBy = `signed by ${commonName(signer.subject)}`;
  if (fault) return { signature: 'untrusted', signatureNote: `${signedBy}, intact but of unknown origin: ${fault}` };
  return { signature: 'trusted', signatureNote: `${signedBy}, chained to a trust root` };
}

export function verifySignature(alert: Element, roots: X509Certificate[], now: number): SignatureCheck {
  const signatures = [...alert.getElementsByTagNameNS(DSIG, 'Signature')];
  if (signatures.length === 0) return { signature: 'unsigned', signatureNote: 'unsigned' };
  try {
    if (signatures.length > 1 || signatures[0].parentNode !== alert) {
      throw new Error('there must be one, directly inside <alert>');
    }
    return check(alert, signatures[0], roots, now);
  } catch (error) {
    return { signature: 'invalid', signatureNote: `the signature is invalid: ${messageOf(error)}` };
  }
}
