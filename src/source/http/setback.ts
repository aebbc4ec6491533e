/** The longest pause before a retry. A server that asks for more is not waited for. */
export const MAX_RETRY_DELAY = 60_000;

/** A failure that may not recur. */
export class Setback extends Error {
  constructor(
    reason: string,
    /** Milliseconds that the server asked us to wait. */
    readonly retryAfter = 0,
    /** The most that it may ask for. */
    readonly patience = MAX_RETRY_DELAY,
  ) {
    super(reason);
  }
}
