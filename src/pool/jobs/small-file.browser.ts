/** There are no files to read here. */
export function readSmallFile(): undefined {
  return undefined;
}
