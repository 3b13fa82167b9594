// Arithmetic on lists of chances.

/** Scales them in place. */
export function normalized(chances: Float64Array, total = 1): Float64Array {
  let sum = 0;
  for (let i = 0; i < chances.length; i++) sum += chances[i];
  for (let i = 0; i < chances.length; i++) chances[i] *= total / sum;
  return chances;
}

export function times(a: Float64Array, b: Float64Array): Float64Array {
  const products = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) products[i] = a[i] * b[i];
  return products;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
