// Runs Flite, a WebAssembly program, in a worker thread, and posts one WAV file for each sentence.
// node:wasi would give it a real folder. Here its one file is in memory, so it can reach nothing and a full disk cannot
// silence it.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parentPort, workerData } from 'node:worker_threads';

export interface FliteJob {
  /** The compiled program. */
  flite: object;
  voice: string;
  sentences: string[];
}

/** Node's types leave WebAssembly out. */
declare const WebAssembly: {
  Module: { imports(module: object): { name: string }[] };
  Instance: new (module: object, imports: object) => { exports: { memory: { buffer: ArrayBuffer }; _start(): void } };
};

const ERRNO = { success: 0, badDescriptor: 8, notSupported: 52 };
const FOLDER_FD = 3;
const WAV_FD = 4;
const FOLDER_NAME = '/';

const { flite, voice, sentences } = workerData as FliteJob;

function synthesize(sentence: string): Buffer {
  const args = ['flite', '-voice', voice, '-t', sentence, '-o', '/speech.wav'].map((arg) => Buffer.from(`${arg}\0`));
  const written: Buffer[] = [];
  const memory = (): Buffer => Buffer.from(instance.exports.memory.buffer);
  const calls: Partial<Record<string, (...values: number[]) => number | void>> = {
    args_sizes_get(countAt, sizeAt) {
      memory().writeUInt32LE(args.length, countAt);
      memory().writeUInt32LE(Buffer.concat(args).length, sizeAt);
    },
    args_get(pointersAt, textAt) {
      args.forEach((arg, index) => {
        memory().writeUInt32LE(textAt, pointersAt + 4 * index);
        textAt += arg.copy(memory(), textAt);
      });
    },
    fd_prestat_get(fd, at) {
      if (fd !== FOLDER_FD) return ERRNO.badDescriptor;
      memory().writeUInt32LE(0, at);
      memory().writeUInt32LE(FOLDER_NAME.length, at + 4);
    },
    fd_prestat_dir_name: (_fd, at) => void memory().write(FOLDER_NAME, at),
    fd_fdstat_get: () => ERRNO.success,
    path_open: (...values) => void memory().writeUInt32LE(WAV_FD, values[values.length - 1]),
    fd_write(fd, piecesAt, count, totalAt) {
      const bytes = memory();
      let total = 0;
      for (let at = piecesAt; at < piecesAt + 8 * count; at += 8) {
        const start = bytes.readUInt32LE(at);
        const length = bytes.readUInt32LE(at + 4);
        if (fd === WAV_FD) written.push(Buffer.from(bytes.subarray(start, start + length)));
        total += length;
      }
      bytes.writeUInt32LE(total, totalAt);
    },
    fd_close: () => ERRNO.success,
    proc_exit(status) {
      throw new Error(`it ended with status ${status}`);
    },
  };
  const system = WebAssembly.Module.imports(flite).map(({ name }) => {
    const call = calls[name] ?? (() => ERRNO.notSupported);
    return [name, (...values: number[]) => call(...values) ?? ERRNO.success] as const;
  });
  const instance = new WebAssembly.Instance(flite, { wasi_snapshot_preview1: Object.fromEntries(system) });
  instance.exports._start();
  return Buffer.concat(written);
}

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc') as () => void;
for (const sentence of sentences) {
  // Each sentence leaves a memory of 25 MB, and V8 would let six of them pile up.
  collect();
  parentPort?.postMessage(synthesize(sentence));
}
