/** A browser chooses its own proxy, and has no time-out of its own. */
export function transportFor(): RequestInit {
  return {};
}
