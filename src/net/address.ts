/** Removes the password from a URL, so that the URL can be shown. */
export function withoutPassword(address: string): string {
  return address.replace(/^([a-z][a-z\d+.-]*:\/\/[^/?#:]*):[^/?#]*@/i, '$1@');
}

/** Parses an http or https address, which may be relative to `base`. */
export function parseAddress(address: string, base?: URL): URL {
  if (!URL.canParse(address, base?.href)) throw new Error('it is not a valid address');
  const url = new URL(address, base);
  if (url.protocol === 'http:' || url.protocol === 'https:') return url;
  throw new Error(`only http and https addresses can be played, not ${url.protocol.slice(0, -1)}`);
}

/** The host's name or address, without the brackets of IPv6. */
export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

export const portOf = (url: URL): number =>
  Number(url.port || (url.protocol === 'http:' ? 80 : 443));

/** Gives `to` the user name and password of `from`, but only within the same origin. */
export function keepingLogin(from: URL, to: URL): URL {
  if (to.origin === from.origin && !authorization(to)) {
    to.username = from.username;
    to.password = from.password;
  }
  return to;
}

/** The `Authorization` header for the name and password in `url`. */
export function authorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}
