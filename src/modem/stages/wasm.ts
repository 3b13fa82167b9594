// TypeScript has these only in its library for browsers.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

const compiled = new Map<string, object>();

export interface KernelExports {
  memory: { buffer: ArrayBuffer };
}

/** A fresh instance of a kernel, with its own memory. */
export function instantiate<T extends KernelExports>(base64: string): T {
  if (!compiled.has(base64)) compiled.set(base64, new WebAssembly.Module(Buffer.from(base64, 'base64')));
  return new WebAssembly.Instance(compiled.get(base64)!).exports as T;
}
