/** The finaliser of MurmurHash3: every input bit reaches every output bit. */
function mix(word: number): number {
  let hash = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/**
 * A number in [0, 1) that depends only on its keys, the first of which is the run's seed. It has
 * no state, so the result is the same however many other calls were made, and in whatever order.
 */
export function seededRandom(...keys: readonly (number | string)[]): number {
  let hash = 0;
  for (const character of keys.join('/')) hash = mix(hash + 0x9e3779b9 + character.charCodeAt(0));
  return (hash >>> 0) / 2 ** 32;
}
