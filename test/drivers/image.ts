// Debian's kernel, and a RAM disk with the drivers that the guest needs. Both are kept for the next run.
import { execFileSync, execSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { findProgram, ROOT } from '../support/needs.js';

const CACHE = join(tmpdir(), `endec-drivers-${process.getuid()}`);
const AT_BOOT = [
  'virtio_pci',
  '9pnet_virtio',
  '9p',
  'snd-hda-codec-generic',
  'snd-hda-intel',
  'xhci-pci',
  'snd-usb-audio',
];
/** Loaded by the checks themselves, from /modules. */
const ON_DEMAND = ['snd-aloop', 'snd-dummy'];

const run = (program, args, cwd = CACHE) => execFileSync(findProgram(program), args, { cwd, encoding: 'utf8' });

function unpackKernel() {
  const unpacked = join(CACHE, 'kernel');
  if (existsSync(unpacked)) return unpacked;
  const [name] = /linux-image-\d\S+/.exec(run('apt-cache', ['depends', 'linux-image-amd64']));
  console.log(`Fetching ${name}, which is unpacked and not installed.`);
  run('apt-get', ['download', '-qq', name]);
  const archive = readdirSync(CACHE).find((file) => file.startsWith(name));
  run('dpkg-deb', ['--extract', archive, 'partial']);
  const [version] = readdirSync(join(CACHE, 'partial/lib/modules'));
  run('depmod', ['--basedir', 'partial', version]);
  rmSync(join(CACHE, archive));
  renameSync(join(CACHE, 'partial'), unpacked);
  return unpacked;
}

/** To /app on the RAM disk. Through a shared folder, loading a thousand modules takes the guest minutes. */
function copyProduct(app) {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const dependencies = Object.keys(packages).filter((path) => path && !packages[path].dev);
  const filter = (path) => !/\.(map|[cm]?ts|md|o|dll|dylib)$/.test(path);
  for (const part of ['package.json', 'dist', 'test/drivers/guest', ...dependencies]) {
    if (existsSync(join(ROOT, part))) cpSync(join(ROOT, part), join(app, part), { recursive: true, filter });
  }
}

/** The guest's first program. It sees `shares` where they are on this machine, and the results folder as /results. */
function init(modules, shares, command) {
  const mount = (tag, path, options) =>
    `mkdir -p '/guest${path}'; mount -t 9p -o trans=virtio,msize=262144${options} ${tag} '/guest${path}'`;
  return [
    '#!/busybox sh',
    '/busybox mkdir -p /bin /guest/dev /guest/proc /guest/sys /guest/tmp; /busybox --install -s /bin',
    ...modules.map((file) => `insmod /guest/modules/${basename(file)}`),
    'mount -t devtmpfs dev /guest/dev; mount -t proc proc /guest/proc; mount -t sysfs sys /guest/sys',
    ...shares.map((path, index) => mount(`share${index}`, path, ',ro,cache=loose')),
    mount('results', '/results', ''),
    'for folder in bin sbin lib lib64; do ln -s usr/$folder /guest/$folder; done',
    `chroot /guest ${command}`,
    'poweroff -f',
  ].join('\n');
}

/** Returns the paths of the kernel and of a RAM disk, made in `folder`, that runs `command`. */
export function makeImage(folder, shares, command) {
  mkdirSync(CACHE, { recursive: true, mode: 0o700 });
  const kernel = unpackKernel();
  const [version] = readdirSync(join(kernel, 'lib/modules'));
  const filesOf = (names) => {
    const steps = run('modprobe', ['--dirname', kernel, '--set-version', version, '--show-depends', '--all', ...names]);
    return [...new Set(steps.match(/(?<=^insmod )\S+/gm))];
  };
  const disk = join(folder, 'disk');
  mkdirSync(join(disk, 'guest/modules'), { recursive: true });
  for (const file of filesOf([...AT_BOOT, ...ON_DEMAND]))
    copyFileSync(file, join(disk, 'guest/modules', basename(file)));
  copyProduct(join(disk, 'guest/app'));
  copyFileSync(findProgram('busybox'), join(disk, 'busybox'));
  writeFileSync(join(disk, 'init'), init(filesOf(AT_BOOT), shares, command), { mode: 0o755 });
  execSync('find . | cpio --quiet --create --format=newc > ../disk.cpio', { cwd: disk });
  return { kernel: join(kernel, `boot/vmlinuz-${version}`), disk: join(folder, 'disk.cpio') };
}
