import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const TOKEN = 'made-up-token-1234';

function problemWith({ listen_type: type, payload }) {
  if (!['single', 'import', 'playing_now'].includes(type)) return 'unknown listen_type';
  if (type === 'import' ? payload.length < 1 : payload.length !== 1) return 'wrong payload length';
  for (const { listened_at: time, track_metadata: track } of payload) {
    if (type === 'playing_now' ? time !== undefined : !Number.isInteger(time)) return 'wrong time';
    if (!track.artist_name?.trim() || !track.track_name?.trim()) return 'a name is missing';
  }
}

/**
 * A local server with the rules of ListenBrainz's API. Unlike the real one it keeps duplicates.
 * `mode` is `up`, `down`, `limited` for one 429, or `forgetful` to store once without answering.
 */
export async function listenServer() {
  const state = { mode: 'up', listens: [], playing: [], requestsMs: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const answer = (status, json, headers) =>
      response
        .writeHead(status, { 'Content-Type': 'application/json', ...headers })
        .end(JSON.stringify(json));
    state.requestsMs.push(performance.now());
    const { mode } = state;
    const { authorization } = request.headers;
    const { pathname, searchParams } = new URL(request.url, state.url);
    if (mode === 'down') return request.socket.destroy();
    if (mode === 'limited') {
      state.mode = 'up';
      return answer(429, { error: 'slow down' }, { 'X-RateLimit-Reset-In': '3' });
    }
    if (authorization !== `Token ${TOKEN}`) return answer(401, { error: `bad ${authorization}` });
    if (pathname === '/1/validate-token') return answer(200, { valid: true, user_name: 'a b' });
    if (pathname === '/1/user/a%20b/listens') {
      const listens = state.listens.filter((each) => each.listened_at < searchParams.get('max_ts'));
      return answer(200, { payload: { listens } });
    }
    if (pathname !== '/1/submit-listens' || request.method !== 'POST') return answer(404, {});
    const document = JSON.parse(body);
    const error = problemWith(document);
    if (error) return answer(400, { error: `${error} (${authorization})` });
    (document.listen_type === 'playing_now' ? state.playing : state.listens).push(
      ...document.payload,
    );
    if (mode !== 'forgetful') return answer(200, { status: 'ok' });
    state.mode = 'up';
    request.socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  state.url = `http://127.0.0.1:${server.address().port}`;
  state.titles = () => state.listens.map((listen) => listen.track_metadata.track_name);
  return state;
}
