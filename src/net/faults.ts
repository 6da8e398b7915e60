import { STATUS_CODES } from 'node:http';
import { causeOf } from '../system/errors.js';

/** An error that retrying the request would not fix. */
export class PermanentError extends Error {}

/** The server has no bytes at the position that was asked for. */
export class PastEndError extends PermanentError {}

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the server refused the connection',
  ECONNRESET: 'the connection broke',
  ENOTFOUND: "the server's name is not known",
  EAI_AGAIN: "the server's name could not be looked up",
  ERR_TLS_CERT_ALTNAME_INVALID: "the server's certificate is for another name",
  ERR_SSL_WRONG_VERSION_NUMBER: 'the server does not speak HTTPS',
};

/** Rewords an error from the socket or the HTTP parser for the user. */
export function networkError(error: NodeJS.ErrnoException): Error {
  const { code } = error;
  if (typeof code !== 'string') return error;
  let cause = CAUSES[code];
  if (/CERT|UNABLE_TO_VERIFY|INVALID_CA/.test(code)) {
    cause ??= `the server's certificate is not trusted (${error.message.split(';')[0]})`;
  }
  if (code.startsWith('HPE_')) cause ??= "the server's answer is not valid HTTP";
  if (/^ERR_SSL|^EPROTO$/.test(code)) cause ??= 'no secure connection could be agreed on';
  return new Error(cause ?? (error.message ? causeOf(error) : code), { cause: error });
}

export function statusError(status: number, sentPassword: boolean, sender = 'server'): Error {
  const login = sentPassword ? 'the name or password is wrong' : 'it needs a name and password';
  const answer = `the ${sender} answered ${status} ${STATUS_CODES[status] ?? ''}`.trimEnd();
  const message = status === 401 || status === 407 ? `${answer}: ${login}` : answer;
  if (status === 416) return new PastEndError(message);
  const isTemporary = status >= 500 || status === 408 || status === 429;
  return isTemporary ? new Error(message) : new PermanentError(message);
}
