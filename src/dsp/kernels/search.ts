/** Writes each index below `length` - 1 at which 0xFF stands before 0xF8 or 0xF9, and gives how many there are. */
export function findFlacSyncCodes(input: usize, length: i32, output: usize): i32 {
  const first = i8x16.splat(-1);
  const second = i8x16.splat(-7);
  const lowBit = i8x16.splat(1);
  let count = 0;
  for (let block = 0; block < length - 1; block += 16) {
    const isFirst = i8x16.eq(v128.load(input + block), first);
    const isSecond = i8x16.eq(v128.or(v128.load(input + block, 1), lowBit), second);
    for (let hits = i8x16.bitmask(v128.and(isFirst, isSecond)); hits != 0; hits &= hits - 1) {
      const index = block + ctz(hits);
      if (index < length - 1) store<i32>(output + 4 * count++, index);
    }
  }
  return count;
}
