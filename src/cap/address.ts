// Keeps links that others wrote from reaching into the station's own network.
import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');

/** False for loopback, link-local, private, multicast and reserved addresses, and for whatever is no address. */
export function isPublicAddress(text: string): boolean {
  if (!isIP(text) || text.includes('%')) return false;
  // The URL parser turns a dotted tail into hexadecimal, which ipaddr.js would take for a mapped address.
  const address = ipaddr.process(isIP(text) === 6 ? new URL(`http://[${text}]`).hostname.slice(1, -1) : text);
  if (address.kind() === 'ipv4') return address.range() === 'unicast';
  if (address.match(NAT64)) return isPublicAddress(address.toByteArray().slice(12).join('.'));
  return address.match(GLOBAL_IPV6) && address.range() === 'unicast';
}

export function refusal(address: string): Error {
  return new Error(`${address} is not a public address, and private addresses are not allowed`);
}

/** The socket connects to the very addresses checked here, so a name cannot be pointed elsewhere in between. */
export const publicLookup: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, found) => {
    if (error) return callback(error, []);
    const refused = found.find(({ address }) => !isPublicAddress(address));
    if (refused) callback(refusal(refused.address), []);
    else if (options.all) callback(null, found);
    else callback(null, found[0].address, found[0].family);
  });
};
