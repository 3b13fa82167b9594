// Compiles the two AssemblyScript kernels into a module of text, so that the modem reads no file.
import asc from 'assemblyscript/asc';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

// With KERNEL_CHECKS=1, an index out of bounds traps. It is for trying a change, and slower.
const bounds = process.env.KERNEL_CHECKS ? 'never' : 'always';
const FLAGS = [
  '--outFile',
  'kernel.wasm',
  '-O3',
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--noAssert',
  '--disableWarning',
  '112',
  '--uncheckedBehavior',
  bounds,
  '--use',
  'abort=',
];

async function compile(folder) {
  let binary;
  const { error, stderr } = await asc.main([`${folder}/index.ts`, '--baseDir', import.meta.dirname, ...FLAGS], {
    writeFile: (_name, bytes) => {
      binary = bytes;
    },
  });
  if (error) throw new Error(`the ${folder} kernel does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

const text = `export const FRONT_END: string = '${await compile('front-end')}';\nexport const BACK_END: string = '${await compile('back-end')}';\n`;
writeFileSync(join(import.meta.dirname, '../stages/kernel.generated.ts'), text);
