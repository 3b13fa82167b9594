// Compiles the AssemblyScript kernel into a module of text, so that the modem reads no file.
import asc from 'assemblyscript/asc';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

let binary;
const flags = ['--outFile', 'kernel.wasm', '-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
const { error, stderr } = await asc.main(['index.ts', '--baseDir', import.meta.dirname, ...flags], { writeFile: (_name, bytes) => { binary = bytes; } });
if (error) throw new Error(`the kernel does not compile:\n${stderr}`);
writeFileSync(join(import.meta.dirname, '../stages/kernel.generated.ts'), `export const KERNEL_BASE64: string = '${Buffer.from(binary).toString('base64')}';\n`);
