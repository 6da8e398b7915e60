// Runs a script's commands, and reduces the replies to what two correct servers have in common.
import { mpdClient } from '../../../support/mpd.js';
import { until } from '../../../support/sound-server.js';

/** Fields whose values depend on the clock, or that each server may choose. */
const FREE_VALUES = /^(uptime|playtime|db_update|updating_db)$/;
/** Fields that are meant to differ. docs/listening/mpd.md gives the reasons. */
const isLeftOut = (line, command) =>
  line.startsWith('bitrate: ') || (line.startsWith('Format: ') && / sort /.test(command));
const STARTS_RECORD = /^(file|directory|playlist|cpos|outputid): /;
/** Commands whose reply is one record, or a list in no particular order. */
const UNORDERED = /^(status|stats|idle|tagtypes|readcomments|sticker list)\b/;
const UNORDERED_RECORDS = /^(listfiles|sticker find)\b/;
const POSITION_STEP_SECONDS = 30;
/** An `idle` that has reported nothing by then is ended, so that the test does not hang. */
const IDLE_MS = 5000;

const nameOf = (line) => line.split(': ', 1)[0];

function recordsOf(lines) {
  const records = [[]];
  for (const line of lines) {
    if (STARTS_RECORD.test(line)) records.push([]);
    records.at(-1).push(line);
  }
  return records;
}

/** Sorts the fields that the protocol gives in no particular order. */
function ordered(command, lines) {
  if (UNORDERED.test(command)) return lines.toSorted();
  const records = recordsOf(lines).map(([first, ...rest]) =>
    first?.startsWith('file: ')
      ? [first, ...rest.toSorted((a, b) => nameOf(a).localeCompare(nameOf(b)))]
      : [first ?? [], rest].flat(),
  );
  if (UNORDERED_RECORDS.test(command)) return records.toSorted().flat();
  const playlists = records.filter(([first]) => first?.startsWith('playlist: '));
  return [...records.filter((each) => !playlists.includes(each)), ...playlists.sort()].flat();
}

/**
 * Returns a function that sends one line of a script, and resolves to the reduced reply. In a line,
 * ` ; ` is a line break, `{id N}` is the id of the queue's track at position N, and `{version}` is
 * the queue's version in the latest status. `until [no] TEXT` waits until a line of the status, or
 * none, starts with TEXT. `COMMAND | PATTERN` keeps only the lines that match.
 */
export function scriptRunner(server) {
  let client = server;
  let version;
  const ids = async () => client.values('playlistinfo', 'Id');

  function reduce(line, previous, queueIds) {
    const name = nameOf(line);
    const value = line.slice(name.length + 2);
    if (/^(Id|songid|nextsongid)$/.test(name)) return `${name}: id of ${queueIds.indexOf(value)}`;
    if (name === 'playlist' && /^\d+$/.test(value)) {
      version = value;
      return name;
    }
    if (name === 'elapsed' || name === 'time')
      return line.replace(/[\d.]+/, (seconds) => seconds - (seconds % POSITION_STEP_SECONDS));
    const isPlaylistTime = name === 'Last-Modified' && previous.startsWith('playlist: ');
    return isPlaylistTime || FREE_VALUES.test(name) ? name : line;
  }

  async function waitFor(condition) {
    const text = condition.replace(/^no /, '');
    const holds = async () =>
      (await client.call('status')).some((line) => line.startsWith(text)) === (text === condition);
    return until(holds).then(
      () => ['OK'],
      () => ['it never did'],
    );
  }

  return async (scripted) => {
    const [command, kept = ''] = scripted.split(' | ');
    if (command.startsWith('until ')) return waitFor(command.slice('until '.length));
    const before = command.includes('{id ') ? await ids() : [];
    const text = command
      .replaceAll(' ; ', '\n')
      .replace('{version}', version)
      .replace(/\{id (\d+)\}/g, (_, position) => before[position]);
    const timer = setTimeout(() => /^idle/.test(text) && client.socket.write('noidle\n'), IDLE_MS);
    const { lines: reply, end } = await client.send(text);
    clearTimeout(timer);
    if (end === 'closed') client = await mpdClient(server.address);
    const queueIds = reply.some((line) => /^(Id|songid): /.test(line)) ? await ids() : [];
    const lines = reply.map((line, i) => reduce(line, reply[i - 1] ?? '', queueIds));
    return [
      ...ordered(
        command,
        lines.filter((line) => !isLeftOut(line, command) && line.match(kept)),
      ),
      end.replace(/\}.*/, '}'),
    ];
  };
}
