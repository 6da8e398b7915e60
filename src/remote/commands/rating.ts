import { command } from './command.js';
import { absolute } from './queue.js';

/** The commands for ratings, play counts and history. */
export const RATING_COMMANDS = {
  rating: command({
    summary: 'give the current track, or a file, 0 to 5 stars; or show its rating',
    args: { stars: 'integer?', path: 'text?', start: 'time?' },
    async run(session, { stars, path, start, cwd }) {
      const data = await session.userData();
      const track = path === undefined ? data.currentEntry() : { path: absolute(path, cwd), start };
      return stars === undefined ? data.numbersOf(track) : data.rate(track, stars);
    },
  }),
  history: command({
    summary: 'list the latest listens, newest first, 1000 at most',
    args: { count: 'integer?' },
    run: async (session, { count }) => (await (await session.userData()).history()).slice(0, count),
  }),
};
