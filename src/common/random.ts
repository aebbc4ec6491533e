import { scramble } from './integers.js';

/** What a random number is for. Each purpose has numbers of its own. */
export const PURPOSE = { order: 1, crop: 2, split: 3, share: 4, bucket: 5, augment: 6, shards: 7 } as const;

/** A number from 0 to just under 1 that depends on these integers alone, and so not on what was drawn before. */
export function randomFor(...keys: number[]): number {
  let state = 0;
  for (const key of keys) state = scramble(scramble((state + 0x9e3779b9) ^ key) ^ Math.floor(key / 2 ** 32));
  return state / 2 ** 32;
}

/** The numbers below `length`, in an order that the keys decide. */
export function permutation(length: number, ...keys: number[]): Uint32Array {
  const order = new Uint32Array(length);
  for (let i = 0; i < length; i++) {
    const other = Math.floor(randomFor(...keys, i) * (i + 1));
    order[i] = order[other];
    order[other] = i;
  }
  return order;
}
