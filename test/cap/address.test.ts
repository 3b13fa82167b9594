import { expect, test } from 'vitest';
import { isPublicAddress } from '../../src/cap/address.js';

// Strings only: nothing here opens a connection.
test.for(
  Object.entries({
    loopback: '127.0.0.1 127.255.255.254 ::1 0:0:0:0:0:0:0:1',
    unspecified: '0.0.0.0 0.1.2.3 ::',
    private: '10.0.0.1 172.16.0.0 172.31.255.255 192.168.1.1 100.64.0.1 fc00::1 FD12:3456::1 fec0::1',
    'link-local': '169.254.0.1 169.254.255.254 fe80::1 fe80::1%eth0',
    'multicast or reserved': '224.0.0.1 240.0.0.1 255.255.255.255 192.0.0.1 198.18.0.1 ff02::1 2001:db8::1',
    'private, written inside IPv6':
      '::ffff:127.0.0.1 ::ffff:a00:1 ::10.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::192.168.0.1 64:ff9b:1::1 2002:7f00:1:: 2001::1',
    'not plain addresses': 'localhost 2130706433 0x7f.0.0.1 0177.0.0.1 127.1 [::1] 1.2.3.4.5 ',
  }),
)('refuses addresses that are %s', ([, addresses]) => {
  expect(addresses.split(' ').filter(isPublicAddress)).toEqual([]);
});

test('allows public addresses, right up to the edges of the private ranges', () => {
  const addresses =
    '9.255.255.255 11.0.0.0 172.15.255.255 172.32.0.0 169.253.255.255 192.169.0.0 100.128.0.0 2600::1 ::ffff:11.0.0.1 64:ff9b::b00:1'.split(
      ' ',
    );
  expect(addresses.filter(isPublicAddress)).toEqual(addresses);
});
