/** The magic string, then version 1.0. */
const MAGIC = '\x93NUMPY\x01\x00';
const ALIGNMENT = 64;

/** What stands before the values of a float32 array of shape `(samples, channels)` in a `.npy` file. */
export function npyHeader(samples: number, channels: number): Uint8Array {
  const fields = `{'descr': '<f4', 'fortran_order': False, 'shape': (${samples}, ${channels}), }`;
  const start = MAGIC.length + 2;
  const header = Buffer.alloc(Math.ceil((start + fields.length + 1) / ALIGNMENT) * ALIGNMENT, ' ');
  header.write(MAGIC, 'latin1');
  header.writeUInt16LE(header.length - start, MAGIC.length);
  header.write(fields, start);
  header.write('\n', header.length - 1);
  return header;
}
