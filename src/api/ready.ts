/**
 * Resolves at once: every call works as soon as the package is imported or required, so no program needs to wait.
 *
 * @example
 * await tfio.ready();
 */
export function ready(): Promise<void> {
  return Promise.resolve();
}
