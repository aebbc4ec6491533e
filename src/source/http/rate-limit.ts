/** The longest wait for a `RateLimit` window to end. Hugging Face's last five minutes. */
export const MAX_QUOTA_WAIT = 310_000;

/** When each origin whose quota is used up takes requests again. Every source of this thread shares it. */
const reopenings = new Map<string, number>();
/** How many requests each origin with a quota has let through. */
const admissions = new Map<string, number>();

/** The milliseconds that `Retry-After` asks for, or 0. */
export function retryAfter(headers: Headers): number {
  const value = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // Every HTTP date is in GMT, but the asctime form does not say so.
  const date = /:\d\d \d{4}$/.test(value) ? `${value} GMT` : value;
  return Date.parse(date) - Date.now() || 0;
}

/**
 * The milliseconds until a used-up quota is renewed, or 0. The IETF's drafts have written it as `"name";r=0;t=30` for
 * each quota, as `remaining=0, reset=30`, and as separate headers.
 */
export function quotaWait(headers: Headers): number {
  const field = headers.get('ratelimit') ?? '';
  const older = `;r=${headers.get('ratelimit-remaining')};t=${headers.get('ratelimit-reset')}`;
  const quotas = [...(/\breset=/.test(field) ? [field] : field.split(',')), older];
  const seconds = quotas
    .filter((quota) => /\b(r|remaining)=0\b/.test(quota))
    .map((quota) => Number(/\b(?:t|reset)=(\d+)/.exec(quota)?.[1] ?? 0));
  return Math.max(0, ...seconds) * 1000;
}

/** Remembers a response's word that its origin's quota is used up, unless the wait is too long to be worth it. */
export function noteQuota(origin: string, { status, headers }: Response): void {
  const hasQuota = headers.has('ratelimit') || headers.has('ratelimit-remaining');
  if (hasQuota && status < 400) admissions.set(origin, admitted(origin) + 1);
  const wait = quotaWait(headers);
  if (wait > 0 && wait <= MAX_QUOTA_WAIT) reopenings.set(origin, Date.now() + wait);
}

/** A count that grows for as long as an origin's quota lets requests through. */
export function admitted(origin: string): number {
  return admissions.get(origin) ?? 0;
}

/** The milliseconds to hold back a request to an origin. */
export function waitForQuota(origin: string): number {
  const wait = (reopenings.get(origin) ?? 0) - Date.now();
  if (wait <= 0) reopenings.delete(origin);
  return Math.max(0, wait);
}
