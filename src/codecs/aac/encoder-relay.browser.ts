/** A browser can always run the encoder directly. */
export function relayedAac(): undefined {
  return undefined;
}
