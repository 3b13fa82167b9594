// TypeScript has these only in its library for browsers.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

const BASE64_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

const compiled = new Map<string, object>();

export interface KernelExports {
  memory: { buffer: ArrayBuffer };
}

/** Node's decoder starts sooner. An AudioWorklet has neither that nor `atob`. */
function bytesOf(base64: string): Uint8Array {
  if (globalThis.Buffer) return globalThis.Buffer.from(base64, 'base64');
  const digits = Array.from(base64.replace(/=+$/, ''), (digit) => BASE64_DIGITS.indexOf(digit));
  return Uint8Array.from({ length: Math.floor((6 * digits.length) / 8) }, (_, index) => {
    // Each byte lies within two digits of six bits.
    const first = Math.floor((8 * index) / 6);
    const pair = (digits[first] << 6) | digits[first + 1];
    return pair >> (4 - ((8 * index) % 6));
  });
}

/** A fresh instance of a kernel, with its own memory. */
export function instantiate<T extends KernelExports>(base64: string): T {
  if (!compiled.has(base64)) compiled.set(base64, new WebAssembly.Module(bytesOf(base64)));
  return new WebAssembly.Instance(compiled.get(base64)!).exports as T;
}
