// npm run drivers -- [WORD...]: the box under Linux's own sound drivers, in QEMU. docs/audio.md says what is checked.
// With words, only the checks whose titles have one of them. The guest has no network, and can write only to its
// results.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { lacking } from '../support/needs.js';
import { makeImage } from './image.js';

const LONGEST_MS = 40 * 60_000;
const TOOLS = [
  'qemu-system-x86_64',
  'busybox',
  'cpio',
  'modprobe',
  'apt-get',
  'arecord',
  'sox',
  'multimon-ng',
  'naudiodon',
];

const missing = lacking(...TOOLS);
if (missing.length > 0) {
  console.error(`This needs Debian 12 on x64, and lacks ${missing.join(', ')}. Try:`);
  console.error(
    'apt install --no-install-recommends qemu-system-x86 busybox-static cpio kmod alsa-utils sox multimon-ng',
  );
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'endec-guest-'));
const results = join(folder, 'results');
mkdirSync(results);
writeFileSync(join(results, 'words.json'), JSON.stringify(process.argv.slice(2)));
const shares = ['/usr', '/etc', ...(process.execPath.startsWith('/usr/') ? [] : [dirname(process.execPath)])];
const { kernel, disk } = makeImage(folder, shares, `'${process.execPath}' /app/test/drivers/guest/main.mjs`);

const share = (tag, path, options = '') => [
  '-virtfs',
  `local,security_model=none,mount_tag=${tag},path=${path}${options}`,
];
const qemu = spawn(
  'qemu-system-x86_64',
  [
    ['-nodefaults', '-no-reboot', '-display', 'none', '-m', '2G', '-cpu', 'Nehalem'],
    // The guest's clock counts its instructions, so that however slowly it is emulated it loses no samples.
    ['-icount', 'shift=0,sleep=on'],
    ['-kernel', kernel, '-initrd', disk, '-append', 'console=ttyS0 loglevel=1 mitigations=off panic=-1'],
    ['-serial', 'stdio', '-monitor', `unix:${join(folder, 'monitor')},server=on,wait=off`],
    ['-audiodev', 'none,id=nowhere', '-device', 'intel-hda', '-device', 'hda-duplex,audiodev=nowhere'],
    ['-device', 'qemu-xhci,id=usb'],
    ...shares.map((path, index) => share(`share${index}`, path, ',readonly=on')),
    share('results', results),
  ].flat(),
  { stdio: ['ignore', 'pipe', 'inherit'], timeout: LONGEST_MS },
);

// The guest cannot plug a card in by itself, so it prints the order for QEMU.
let monitor;
let passed = false;
createInterface({ input: qemu.stdout }).on('line', (line) => {
  const [, order] = /^QEMU: (.*)/.exec(line) ?? [];
  if (!order) console.log(line);
  else (monitor ??= connect(join(folder, 'monitor')).resume()).write(`${order}\n`);
  passed ||= line === 'Passed';
});
await once(qemu, 'close');
monitor?.destroy();
for (const path of passed ? [folder] : [disk, join(folder, 'disk')]) rmSync(path, { recursive: true });
if (!passed) console.log(`FAILED. What the guest wrote is in ${results}`);
process.exitCode = passed ? 0 : 1;
