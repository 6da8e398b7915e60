import { expect, test } from 'vitest';
import { END, midiFile, tempo, track } from '../../decoders/midi-writer.js';
import { config, printed, run } from './fixtures.js';

/** Note 64 from 100 to 200 ms. */
const SONG = midiFile([track([100, 0x90, 64, 100], [100, 0x80, 64, 0], [100, ...END])]);
/** An instrument whose level is the number of its note, over 128. It ignores `deltaFrames`. */
const KEY_LEVEL = `${config(0, 1)} level = 0
  function lcProcessMidi(events, count)
    local status, key = unpack(events[count].data)
    level = status == 0x90 and key / 128 or 0
  end
  function lcProcess(n)
    local out = {}
    for i = 1, n do out[i] = level end
    plug:setChannel(1, out)
  end`;

/** The `[frame, level]` of each change in what the instrument plays after the script `source`. */
async function played(source) {
  const { samples, faults } = await run(config(0) + source, {
    files: { 'song.mid': SONG, 'synth.lua': KEY_LEVEL },
    input: 'song.mid',
    options: (path) => ({ filters: [path('f.lua'), path('synth.lua')] }),
  });
  expect(faults).toEqual([]);
  expect(samples[1]).toEqual(samples[0]);
  return [...samples[0].entries()].filter(([i, level]) => level !== (samples[0][i - 1] ?? 0));
}

test('a script with no inputs is an instrument, and hears each event on its frame', async () => {
  expect(await played('')).toEqual([
    [4410, 0.5],
    [8820, 0],
  ]);
});

test('only what a script with lcProcessMidi sends goes on', async () => {
  expect(await played('function lcProcessMidi() end')).toEqual([]);
  const transposer = `function lcProcessMidi(events)
    for _, event in ipairs(events) do
      event.data[2], event.deltaFrames = event.data[2] + 32, event.deltaFrames + 1000
    end
    plug:sendMidi(events)
  end`;
  expect(await played(transposer)).toEqual([
    [5410, 0.75],
    [9820, 0],
  ]);
});

test('a timer can send padded events, or bare bytes with running status', async () => {
  const source = `function lcProcessMidi() end
    frx.addTimer("plug:sendMidi { { deltaFrames = 9, data = { 0, 0, 0x90, 32, 1, 0 } } }", 10, 0):start()
    frx.addTimer("plug:sendMidi { 0x90, 1, 1, 32, 0 }; plug:sendMidi {}", 20, 0):start()`;
  expect(await played(source)).toEqual([
    [450, 0.25],
    [882, 0],
  ]);
});

test('a script that gets whole blocks is told where in them each event lies', async () => {
  const source = `${config()} function lcProcess() plug:fft({}, {}) end
    function lcProcessMidi(events) print(plug:getSamplePos(), events[1].deltaFrames) end`;
  const options = (path) => ({ filters: [path('f.lua'), 'synth'] });
  const { lines } = await run(source, { files: { 'song.mid': SONG }, input: 'song.mid', options });
  expect(lines.slice(0, 2)).toEqual(['4096\t314', '8704\t116']);
});

const TELL = (
  ms,
) => `frx.addTimer([[plug:log(plug:getSamplePos(), ("%.4f"):format(plug:getPpqPos()),
  plug:getBarStartPos(), plug:getTempo(), plug:getTimeSigNumerator(), plug:getTimeSigDenominator(),
  plug:transportIsPlaying())]], ${ms}, 0):start()`;

test('the transport is at 120 in 4/4, unless a MIDI file says otherwise', async () => {
  expect(await printed(TELL(50))).toEqual(['2205 0.1000 0 120 4 4 true']);
  const sixEight = [0xff, 0x58, 4, 6, 3, 24, 8];
  const song = midiFile([
    track([0, ...tempo(250_000)], [0, ...sixEight], [0, 0x90, 60, 1], [2500, ...END]),
  ]);
  const lines = await printed(TELL(1000), { files: { 'song.mid': song }, input: 'song.mid' });
  expect(lines).toEqual(['44100 4.0000 3 240 6 8 true']);
});
