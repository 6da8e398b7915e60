import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { config, mapping, printed, run, STEREO, scaled } from './fixtures.js';

test('it loads in the order of VSTForx, each default firing its listener by name', async () => {
  const source = `
    print("file")
    gpParameterSetup = { b = 0.25, a = 1 }
    for _, id in ipairs { "a", "b", "c" } do plug:addParameterListener(id, "heard") end
    function heard(id, value) print(id, value, gpParameterSetup[id]) end
    function lcInit() print("init"); gpParameterSetup.c = 0 end
    function lcSetAudioConfig(...) print("config", ...) end`;
  expect(await printed(source, { settings: ',b=0.75' })).toEqual([
    ...['file', 'init', 'a\t1\t1', 'b\t0.25\t0.25', 'c\t0\t0'],
    ...['config\t512\t44100', 'b\t0.75\t0.75'],
  ]);
});

test('values are float32, unclamped and finite, and a listener does not fire itself', async () => {
  const source = `
    gpParameterSetup = { x = 0 }
    function again(id, value) print("heard", value); plug:setParameterValue(id, 7) end
    function lcSetAudioConfig()
      for _, value in ipairs { 0.1, -3, 0 / 0, math.huge } do
        plug:setParameterValue("x", value); print(plug:getParameterValue("x"))
      end
      plug:addParameterListener("x", "again")
      plug:setParameterValue("x", 2)
      print(gpParameterSetup.x, plug:getParameterValue("x"))
      plug:removeParameterListener("x", "again")
      plug:setParameterValue("x", 0.5)
      print(plug:getParameterDisplay("x"))
      plug:setParameterDisplay("x", "half"); print(plug:getParameterDisplay("x"))
      print((pcall(plug.removeParameterListener, plug, "x", "again")))
    end`;
  const expected = ['0.10000000149012', '-3', '0', '0', 'heard\t2', '2\t7', '0.5', 'half', 'false'];
  expect(await printed(source)).toEqual(expected);
});

test('the log functions, print and the standard streams reach the log', async () => {
  const { log } = await run(`${config(0)}
    plug:log("a", 1, nil, true, "%d"); plug:logWarn("b"); plug:logErr("c"); plug:logTrace("d")
    io.write("e", "é\\n"); io.stderr:write("f\\n"); print(io.read())`);
  expect(log.map(({ level, text }) => `${level} ${text}`)).toEqual([
    ...['info a 1 nil true %d', 'warn b', 'error c', 'trace d'],
    ...['info eé', 'warn f', 'info nil'],
  ]);
});

test('timers fire on their frame, as often as asked, until they are stopped', async () => {
  const source = `
    function say(name) print(name, plug:getSamplePos()) end
    frx.addTimer("say('once')", 5, 0):start()
    frx.addTimer("say('twice')", 20, 2):start()
    frx.addTimer("say('never started')", 1, -1)
    endless = frx.addTimer("say('endless'); if os.clock() > 0.025 then endless:stop() end", 10, -1)
    endless:start()`;
  expect((await printed(source)).map((line) => line.replace('\t', ' '))).toEqual([
    ...['once 221', 'endless 441', 'twice 882', 'endless 882', 'endless 1323', 'twice 1764'],
  ]);
});

test('a value that a script sets can drive another filter', async () => {
  const files = {
    'g.lua': `${config()} gpParameterSetup = { by = 1 } ${mapping('x * gpParameterSetup.by')}`,
  };
  const source = `${config(0)} gpParameterSetup = { out = 1 }
    frx.addTimer("plug:setParameterValue('out', 0.25)", 100, 0):start()`;
  const audio = [0, 1].map(() => new Float32Array(10_000).fill(1));
  const options = (path) => ({ filters: [path('f.lua'), path('g.lua')], links: ['f.out=g.by'] });
  const { samples } = await run(source, { audio, files, options });
  expect([samples[0][4000], samples[0][9999]]).toEqual([1, expect.closeTo(0.25, 4)]);
});

test('__args holds the words given, and is nil without any', async () => {
  const source = 'print(__args and table.concat(__args, "|"))';
  expect(await printed(source)).toEqual(['nil']);
  expect(await printed(source, { settings: ',args=1 "two words"' })).toEqual(['1|two words']);
  expect(await printed('print(__args[1])', { settings: ',args=needed' })).toEqual(['needed']);
});

test('a parameter whose name a SPEC cannot hold gets an id that it can', async () => {
  const source = `${config()} gpParameterSetup = { ["a=b"] = 1, id = 1 }
    ${mapping('x * gpParameterSetup["a=b"] * gpParameterSetup.id')}`;
  expect((await run(source, { settings: ',a_b=0.5,id_=0.5' })).samples).toEqual(
    scaled(STEREO, 0.25),
  );
});

test('modules and files are found beside the script, and what it writes reaches the disk', async () => {
  const files = { 'lib/one.lua': 'return 1', 'two/init.lua': 'return 2', 'three.txt': '3\n' };
  const source = `${config(0)}
    print(require "lib.one", (require "two"), dofile "lib/one.lua", io.lines("three.txt")())
    print((io.open("absent.txt")), (io.open("absent/new.txt", "w")))
    io.open("three.txt", "a"):write("4"):close()`;
  const { lines, path } = await run(source, { files });
  expect(lines).toEqual(['1\t2\t1\t3', 'nil\tnil']);
  expect(readFileSync(path('three.txt'), 'utf8')).toBe('3\n4');
});

const TEXT = `${config(0)}\n-- Grüße\nprint("Grüße für alle")\n`;
test.for([
  ['a BOM and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['CR alone', TEXT.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT, 'latin1')],
  ['the no-break spaces of a web page', TEXT.replaceAll('\n', '\n\u00a0 \u00a0')],
  ['a #! line', `#!/usr/bin/lua\n${TEXT}`],
])('a script and a module saved with %s run', async ([, source]) => {
  expect((await run(source)).lines).toEqual(['Grüße für alle']);
  expect((await run('require "m"', { files: { 'm.lua': source } })).lines).toEqual([
    'Grüße für alle',
  ]);
});

test('the library of Lua 5.2 is there', async () => {
  const cases = {
    'bit32.band(0x93, 0xf0), bit32.bor(1, 2, 4), bit32.bxor(5, 1), bit32.bnot(0), bit32.btest(1, 2)':
      '144 7 4 4294967295 false',
    'bit32.lshift(0x80000001, 1), bit32.rshift(-1, 28), bit32.arshift(-16, 2), bit32.lshift(1, 32)':
      '2 15 4294967292 0',
    'bit32.lrotate(0x80000001, 1), bit32.rrotate(1, 1), bit32.extract(0xf0, 4, 2), bit32.replace(0, 7, 4, 2)':
      '3 2147483648 3 48',
    'math.pow(2, 10), math.log10(1000), math.ldexp(0.75, 4), math.frexp(8)': '1024 3 12 0.5 4',
    'math.tanh(1000), math.cosh(0), ("%.6f %.6f"):format(math.tanh(0.5), math.sinh(1))':
      '1 1 0.462117 1.175201',
    'table.maxn { [5] = 1 }, loadstring("return 1")(), unpack { 1, 2 }': '5 1 1 2',
    'string.format("%d%% %02x %u %s", 99.9, 10.5, 3, 4 / 2), 6 / 2': '99% 0a 3 2 3',
    '("abc"):sub(1.5, 2.5), ("a"):rep(5 / 2), string.char(65.5), math.random(1.5)': 'ab aa A 1',
    'require("old").twice(2), _G.twice': '4 nil',
  };
  const files = {
    'old.lua': 'module(..., package.seeall) function twice(x) return math.abs(2 * x) end',
  };
  const lines = await printed(
    Object.keys(cases)
      .map((each) => `plug:log(${each})`)
      .join('\n'),
    { files },
  );
  expect(lines).toEqual(Object.values(cases));
});
