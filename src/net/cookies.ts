import { isIP } from 'node:net';

const MAX_COOKIES = 200;
const MAX_COOKIE_BYTES = 4096;
/** Domains such as `com` and `co.uk`, under which unrelated sites live. */
const PUBLIC_DOMAIN = /^([^.]*|(ac|co|com|gov|net|org)\.\w\w)$/;

interface Cookie {
  readonly pair: string;
  readonly domain: string;
  readonly coversSubdomains: boolean;
  readonly path: string;
  readonly isSecure: boolean;
  readonly expiresMs: number;
}

const isSubdomain = (host: string, domain: string): boolean =>
  !isIP(host) && host.endsWith(`.${domain}`);

function parseCookie(header: string, { hostname, pathname }: URL): Cookie | undefined {
  if (header.length > MAX_COOKIE_BYTES || /[^\t\x20-\x7e\x80-\xff]/.test(header)) return undefined;
  const [pair, ...rest] = header.split(';').map((part) => part.trim());
  if (pair.indexOf('=') < 1) return undefined;
  const attribute = (name: string): string | undefined =>
    rest
      .findLast((part) => part.split('=')[0].trim().toLowerCase() === name)
      ?.replace(/^[^=]*=?\s*/, '');
  const named = attribute('domain')?.replace(/^\./, '').toLowerCase();
  const domain = named || hostname;
  const coversSubdomains = Boolean(named) && !PUBLIC_DOMAIN.test(domain);
  if (domain !== hostname && !(coversSubdomains && isSubdomain(hostname, domain))) return undefined;
  const path = attribute('path');
  const maxAgeMs = 1000 * Number.parseInt(attribute('max-age') ?? '', 10);
  const times = [Date.now() + maxAgeMs, Date.parse(attribute('expires') ?? '')];
  return {
    pair,
    domain,
    coversSubdomains,
    path: path?.startsWith('/') ? path : pathname.replace(/\/[^/]*$/, '') || '/',
    isSecure: attribute('secure') !== undefined,
    expiresMs: times.find((ms) => !Number.isNaN(ms)) ?? Infinity,
  };
}

function appliesTo(cookie: Cookie, { hostname, pathname, protocol }: URL): boolean {
  const { domain, path } = cookie;
  return (
    (hostname === domain || (cookie.coversSubdomains && isSubdomain(hostname, domain))) &&
    (pathname === path || pathname.startsWith(path.endsWith('/') ? path : `${path}/`)) &&
    (protocol === 'https:' || !cookie.isSecure) &&
    cookie.expiresMs > Date.now()
  );
}

/** The cookies that servers have set, scoped as in RFC 6265. They are never written to disk. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  store(url: URL, setCookieHeaders: readonly string[] = []): void {
    const cookies = this.#cookies;
    for (const header of setCookieHeaders) {
      const cookie = parseCookie(header, url);
      if (!cookie) continue;
      const key = [cookie.domain, cookie.path, cookie.pair.split('=')[0]].join(';');
      cookies.delete(key);
      cookies.set(key, cookie);
      const [oldest] = cookies.keys();
      if (cookies.size > MAX_COOKIES) cookies.delete(oldest);
    }
  }

  /** Returns the `Cookie` header for `url`, which is empty if no cookie applies. */
  headerFor(url: URL): string {
    return [...this.#cookies.values()]
      .filter((cookie) => appliesTo(cookie, url))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ pair }) => pair)
      .join('; ');
  }
}
