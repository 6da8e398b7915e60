// What the soak's clients ask for while the music plays. None of it may make a gap.

/** Functions that each make a few calls, and reject if one is refused. */
export function errandsOf(daemon, mpd, dice) {
  const call = (method, params) => daemon.call(method, params);
  const artist = () => `Artist ${dice.below(400)}`;
  async function askMpd(request) {
    const { ack } = await mpd.ask(request);
    if (ack) throw new Error(`MPD's ${request}: ${ack}`);
  }
  async function inOrder(...methods) {
    for (const method of methods) await call(method);
  }
  return [
    () => call('library.search', { query: `song ${dice.below(100)}` }),
    () => askMpd(`search any "${artist()}"`),
    () => call('rating', { stars: dice.below(6) }),
    () => call('playlist.save', { name: 'Soak' }),
    () => askMpd('list album group albumartist'),
    async () => {
      await call('queue.add', { inputs: ['music.flac'] });
      await inOrder('queue.undo', 'queue.redo', 'queue.undo');
    },
    async () => {
      // A whole number could be the present value, and would then leave nothing to undo.
      await call('chain.set', { id: 'peq', values: { gain1: 6 * dice.fraction() - 3 } });
      await inOrder('chain.undo', 'chain.redo');
    },
    () => call('chain.compare', { on: true }),
    () => askMpd('playlistinfo'),
    () => call('chain.uncompare'),
    async () => {
      await askMpd('status');
      mpd.close();
    },
  ];
}
