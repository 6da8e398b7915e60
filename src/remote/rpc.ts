import { isRecord } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { isMethod, type Method } from './commands.js';

/** The longest line that a client may send. */
export const MAX_MESSAGE_BYTES = 1024 * 1024;
const MAX_BATCH_REQUESTS = 100;

/** JSON-RPC's standard error codes, and `failed` for a valid command that did not succeed. */
export const CODES = {
  parse: -32_700,
  request: -32_600,
  method: -32_601,
  params: -32_602,
  failed: -32_000,
};

type Id = string | number | null;
type Call = (method: Method, params: unknown) => unknown;

/** Builds a JSON-RPC error response. */
export const failure = (id: Id, code: number, message: string): object => ({
  jsonrpc: '2.0',
  id,
  error: { code, message },
});

async function answerOne(request: unknown, call: Call): Promise<object | undefined> {
  const { jsonrpc, id, method, params } = isRecord(request)
    ? request
    : ({} as Record<string, unknown>);
  const hasId = id === null || typeof id === 'string' || typeof id === 'number';
  if (jsonrpc !== '2.0' || typeof method !== 'string' || (!hasId && id !== undefined)) {
    return failure(
      hasId ? id : null,
      CODES.request,
      'a request is { "jsonrpc": "2.0", "id", "method", "params" }',
    );
  }
  if (!isMethod(method))
    return hasId
      ? failure(id, CODES.method, `there is no method "${method.slice(0, 100)}"`)
      : undefined;
  try {
    const result = (await call(method, params)) ?? null;
    return hasId ? { jsonrpc, id, result } : undefined;
  } catch (error) {
    return hasId
      ? failure(id, error instanceof UsageError ? CODES.params : CODES.failed, causeOf(error))
      : undefined;
  }
}

/**
 * Runs one line of JSON-RPC 2.0 and returns the response, or undefined if the line held only
 * notifications. It awaits `yieldToOthers` after each request of a batch.
 */
export async function answer(
  line: string,
  call: Call,
  yieldToOthers: () => Promise<void>,
): Promise<object | undefined> {
  let message: unknown;
  try {
    message = JSON.parse(line);
  } catch (error) {
    return failure(null, CODES.parse, causeOf(error));
  }
  if (!Array.isArray(message)) return answerOne(message, call);
  if (message.length === 0 || message.length > MAX_BATCH_REQUESTS) {
    return failure(null, CODES.request, `a batch has 1 to ${MAX_BATCH_REQUESTS} requests`);
  }
  const answers: object[] = [];
  for (const request of message) {
    const one = await answerOne(request, call);
    if (one) answers.push(one);
    await yieldToOthers();
  }
  return answers.length > 0 ? answers : undefined;
}
