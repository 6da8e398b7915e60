import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { expandFetched } from '../../dist/src/playlist/inputs.js';
import { scratch } from '../support/scratch.js';
import { collect, expand, expandIn, touched } from './expand.js';

async function serve(pages) {
  const asked = [];
  const server = createServer(({ url }, reply) => {
    asked.push(url);
    if (url === '/moved') reply.writeHead(302, { location: '/d/a.m3u' }).end();
    else reply.writeHead(pages[url] ? 200 : 404).end(pages[url]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { base: `http://127.0.0.1:${server.address().port}`, asked };
}

test('only lists are fetched, and entries count from where a redirect led', async () => {
  const pages = { '/d/a.m3u': '#EXTM3U\n1.mp3\nb.pls?x', '/d/b.pls?x': '[playlist]\nFile1=/live' };
  const { base, asked } = await serve(pages);
  expect((await expand(`${base}/moved`)).paths).toEqual([`${base}/d/1.mp3`, `${base}/live`]);
  expect(asked).toEqual(['/moved', '/d/a.m3u', '/d/b.pls?x']);
});

test('ASX and WPL are recognised on the network, and name no local file', async () => {
  const { base } = await serve({
    '/listen': '<ASX><Entry><Ref href="/live?a&b"/></Entry><EntryRef href="a.wpl"/></ASX>',
    '/a.wpl': '<smil><head></head><body><media src="1.mp3"/><media src="file:///a.mp3"/></smil>',
  });
  const { paths, problems } = await expand(`${base}/listen`);
  expect(paths).toEqual([`${base}/live?a&b`, `${base}/1.mp3`]);
  expect(problems).toEqual([expect.stringContaining('only http(s)')]);
});

test('a failed URL stays an entry unless it is named as a list', async () => {
  const { base } = await serve({});
  const { paths, problems } = await expand(`${base}/live`, `${base}/a.pls`);
  expect([paths, problems]).toEqual([[`${base}/live`], [expect.stringContaining('404')]]);
});

test('a list from the network names no local file, in any format or spelling', async () => {
  const path = `${scratch(touched('a.mp3'))}/a.mp3`;
  const names = [path, `file://${path}`, `FILE:${path}`, `fi\tle:${path}`, `../..${path}`, 'C:\\a'];
  const tracks = names.map((name) => `<track><location>${name}</location></track>`).join('');
  const pages = {
    '/a.m3u': ['#EXTM3U', ...names, 'b.xspf', 'c.cue', 'd.lst'].join('\n'),
    '/b.xspf': `<playlist xml:base="file:///"><trackList>${tracks}</trackList></playlist>`,
    '/c.cue': `FILE "file://${path}" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00`,
    '/d.lst': `#START -1\nfile://${path}`,
  };
  const { base } = await serve(pages);
  const fetched = { url: `${base}/a.m3u`, bytes: Buffer.from(pages['/a.m3u']) };
  for (const { paths, problems } of [
    await expandIn({ 'l.m3u': fetched.url }, 'l.m3u'),
    await collect((options) => expandFetched(fetched, options)),
  ]) {
    expect(new Set(paths)).toEqual(new Set([base + path]));
    for (const page in pages) expect(problems.join()).toContain(`${page}: a list from the network`);
  }
});
