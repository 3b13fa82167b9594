// The enveloped XML signature of an alert (§11.56(c)).
//  1. It is `invalid` if it is malformed, or if its value or its digest is shown to be wrong. Each of the two is checked
//     even when the other cannot be.
//  2. One that cannot be checked is not invalid (CAP 1.2, 3.3.4.1). It is `untrusted`, and worth no more than none.
//  3. The tree that is digested is the very tree that is then converted, so nothing unsigned can be read. xml-crypto's
//     own verifier would parse the text again.
import { createHash, createPublicKey, type KeyObject, verify, X509Certificate } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { messageOf } from '../same/errors.js';
import { canonical, INCLUSIVE, withoutComments } from './canonical.js';
import { chainFault, commonName } from './trust.js';
import { children, childText, quoted } from './xml.js';

export interface SignatureCheck {
  signature: 'trusted' | 'untrusted' | 'unsigned' | 'invalid';
  /** `untrusted`, and not even known to be intact. */
  isUnchecked?: boolean;
  /** A clause for the log: who signed, or what is wrong. */
  signatureNote: string;
}

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const MAX_CERTIFICATES = 8;
/** Each costs a pass over the whole alert. */
const MAX_SIGNATURES = 2;

const DIGESTS = new Map([
  [`${DSIG}sha1`, 'sha1'],
  [`${XMLENC}sha256`, 'sha256'],
  [`${MORE}sha384`, 'sha384'],
  [`${XMLENC}sha512`, 'sha512'],
]);
const SIGNATURES = new Map([
  [`${DSIG}rsa-sha1`, { keyType: 'rsa', hash: 'sha1' }],
  [`${MORE}ecdsa-sha1`, { keyType: 'ec', hash: 'sha1' }],
  ...['sha256', 'sha384', 'sha512'].flatMap((hash) => [
    [`${MORE}rsa-${hash}`, { keyType: 'rsa', hash }] as const,
    [`${MORE}ecdsa-${hash}`, { keyType: 'ec', hash }] as const,
  ]),
]);

/** Any other error means only that we could not check. */
class Invalid extends Error {}

interface Signer {
  publicKey: KeyObject;
  certificate?: X509Certificate;
}

function only(parent: Element, name: string): Element {
  const found = children(parent, name);
  if (found.length !== 1) throw new Invalid(`it has ${found.length} ${name} elements instead of one`);
  return found[0];
}

const algorithmOf = (element: Element): string => element.getAttribute('Algorithm') ?? '';
const bytesIn = (parent: Element, name: string): Buffer => Buffer.from(childText(parent, name), 'base64');
const asSigner = (certificate: X509Certificate): Signer => ({ publicKey: certificate.publicKey, certificate });

function known<T>(table: Map<string, T>, algorithm: string): T {
  const found = table.get(algorithm);
  if (!found) throw new Error(`algorithm ${quoted(algorithm)} is not supported`);
  return found;
}

function inKeyInfo(signature: Element, outer: string, inner: string): Element[] {
  return children(signature, 'KeyInfo')
    .flatMap((info) => children(info, outer))
    .flatMap((data) => children(data, inner));
}

function enclosedCertificates(signature: Element): X509Certificate[] {
  const elements = inKeyInfo(signature, 'X509Data', 'X509Certificate');
  if (elements.length > MAX_CERTIFICATES) throw new Error(`it encloses more than ${MAX_CERTIFICATES} certificates`);
  try {
    return elements.map((element) => new X509Certificate(Buffer.from(element.textContent ?? '', 'base64')));
  } catch {
    throw new Invalid('its certificate cannot be read');
  }
}

function bareKey(signature: Element): Signer[] {
  const value = inKeyInfo(signature, 'KeyValue', 'RSAKeyValue').at(0);
  if (!value) return [];
  const [n, e] = ['Modulus', 'Exponent'].map((name) => bytesIn(value, name).toString('base64url'));
  return [{ publicKey: createPublicKey({ format: 'jwk', key: { kty: 'RSA', n, e } }) }];
}

/** Who signed the `SignedInfo`, and with what hash. */
function checkValue(signature: Element, roots: X509Certificate[]): Signer & { hash: string } {
  const signedInfo = only(signature, 'SignedInfo');
  const enclosed = enclosedCertificates(signature).map(asSigner);
  const method = only(signedInfo, 'CanonicalizationMethod');
  const { keyType, hash } = known(SIGNATURES, algorithmOf(only(signedInfo, 'SignatureMethod')));
  const signed = canonical(signedInfo, algorithmOf(method), method);
  const value = bytesIn(signature, 'SignatureValue');
  const bare = bareKey(signature);
  const signer = [...enclosed, ...roots.map(asSigner), ...bare].find(
    ({ publicKey: key }) =>
      key.asymmetricKeyType === keyType && verify(hash, signed, { key, dsaEncoding: 'ieee-p1363' }, value),
  );
  if (signer) return { ...signer, hash };
  if (enclosed.length > 0) throw new Invalid('its value does not match its certificate');
  if (bare.length > 0) throw new Invalid('its value does not match its key');
  throw new Error('it encloses no certificate to check it with');
}

function coversWholeAlert(reference: Element): boolean {
  const transforms = children(children(reference, 'Transforms').at(0), 'Transform').map(algorithmOf);
  const isEnveloped = transforms.at(0) === `${DSIG}enveloped-signature` && transforms.length <= 2;
  return reference.getAttribute('URI') === '' && isEnveloped;
}

/** Gives the hash by which the alert is as it was signed. */
function checkDigest(alert: Element, signature: Element): string {
  const references = children(only(signature, 'SignedInfo'), 'Reference');
  if (references.length === 0) throw new Invalid('it has no Reference');
  const reference = references.find(coversWholeAlert);
  if (!reference) throw new Error('it is not a plain enveloped signature over the whole alert');
  const form = children(only(reference, 'Transforms'), 'Transform').at(1);
  const hash = known(DIGESTS, algorithmOf(only(reference, 'DigestMethod')));
  // A reference to the whole document leaves comments out, whichever form it names.
  const algorithm = form ? withoutComments(algorithmOf(form)) : INCLUSIVE;
  const { nextSibling } = signature;
  alert.removeChild(signature);
  try {
    const content = canonical(alert.parentNode ?? alert, algorithm, form);
    if (createHash(hash).update(content).digest().equals(bytesIn(reference, 'DigestValue'))) return hash;
  } finally {
    alert.insertBefore(signature, nextSibling);
  }
  throw new Invalid('the alert was altered or reformatted after it was signed');
}

function failure(error: unknown): SignatureCheck {
  if (error instanceof Invalid) {
    return { signature: 'invalid', signatureNote: `the signature is invalid: ${error.message}` };
  }
  const signatureNote = `the signature cannot be checked, and counts as none: ${messageOf(error)}`;
  return { signature: 'untrusted', isUnchecked: true, signatureNote };
}

function check(alert: Element, signature: Element, roots: X509Certificate[], now: number): SignatureCheck {
  const errors: unknown[] = [];
  function attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      errors.push(error);
      return undefined;
    }
  }
  const signer = attempt(() => checkValue(signature, roots));
  const digest = attempt(() => checkDigest(alert, signature));
  if (!signer || !digest) return failure(errors.find((error) => error instanceof Invalid) ?? errors[0]);

  const { certificate, hash } = signer;
  const signedBy = certificate ? `signed by ${commonName(certificate.subject)}` : 'signed with a bare key';
  const originFault = certificate
    ? chainFault(certificate, enclosedCertificates(signature), roots, now)
    : 'it encloses no certificate';
  const fault = [hash, digest].includes('sha1') ? 'SHA-1 can be forged' : originFault;
  if (fault) return { signature: 'untrusted', signatureNote: `${signedBy}, intact but of unknown origin: ${fault}` };
  return { signature: 'trusted', signatureNote: `${signedBy}, chained to a trust root` };
}

/** The lower, the better. */
function rank({ signature, isUnchecked }: SignatureCheck): number {
  return ['trusted', 'untrusted', 'unsigned', 'invalid'].indexOf(isUnchecked ? 'unsigned' : signature);
}

/** Of two signatures the better counts, since adding the second spoils the first one's digest. */
export function verifySignature(alert: Element, roots: X509Certificate[], now: number): SignatureCheck {
  const anywhere = [...alert.getElementsByTagNameNS(DSIG, 'Signature')];
  if (anywhere.length === 0) return { signature: 'unsigned', signatureNote: 'unsigned' };
  const signatures = anywhere.filter(({ parentNode }) => parentNode === alert);
  if (signatures.length === 0) return failure(new Invalid('it must be directly inside <alert>'));
  if (signatures.length > MAX_SIGNATURES) return failure(new Error(`there are more than ${MAX_SIGNATURES}`));
  try {
    return signatures.map((signature) => check(alert, signature, roots, now)).sort((a, b) => rank(a) - rank(b))[0];
  } catch (error) {
    return failure(error);
  }
}
