/** What is wanted of the frame that is being decoded. */
@unmanaged
class Wanted {
  /** 1 for a stereo frame means the mean of its channels. */
  channels: i32;
  /** How many subbands must be exact. */
  subbands: i32;
  /** How many the synthesis filter takes: 8, 16 or 32. */
  size: i32;
}

export const wanted = changetype<Wanted>(memory.data(offsetof<Wanted>(), 4));
