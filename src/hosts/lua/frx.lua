-- Defines the frx table that scripts use, and the entry points that the player calls.
local native = ...
-- Scripts use globals freely, and may well name one `type` or `table`.
local _G, error, ipairs, pairs, type = _G, error, ipairs, pairs, type
local load, rawget, setmetatable, tonumber, tostring = load, rawget, setmetatable, tonumber, tostring
local table, concat, pack, getinfo = table, table.concat, table.pack, debug.getinfo

local plug, entries = {}, {}
frx = { plug = plug }

local function expect(value, wanted, what)
  if type(value) == wanted then return value end
  error(("%s must be a %s, not %s"):format(what, wanted, type(value)))
end

local function words(separator, ...)
  local values = pack(...)
  for i = 1, values.n do values[i] = tostring(values[i]) end
  return concat(values, separator)
end

for name, level in pairs { log = "info", logWarn = "warn", logErr = "error", logTrace = "trace" } do
  plug[name] = function(_, ...) native("log", level, words(" ", ...)) end
end
function print(...) native("log", "info", words("\t", ...)) end

function os.exit() native("exit") end
function os.clock() return native("clock") end
for name, library in pairs { execute = os, remove = os, rename = os, popen = io } do
  library[name] = function() return nil, name .. " is not available in chainplay" end
end
package.path, package.cpath = "./?.lua;./?/init.lua", ""

-- Audio and time

function plug:getChannel(number)
  return native("getChannel", expect(tonumber(number) or number, "number", "the channel"))
end

function plug:setChannel(number, samples)
  number = expect(tonumber(number) or number, "number", "the channel")
  native("setChannel", number, expect(samples, "table", "the samples"))
end

function plug:fft(a, b)
  return native("fft", expect(a, "table", "fft's input"), expect(b, "table", "fft's input"))
end

function plug:getFrequency(samples)
  return native("getFrequency", expect(samples, "table", "getFrequency's input"))
end

for _, name in ipairs {
  "getSamplePos", "getPpqPos", "getBarStartPos", "getTempo",
  "getTimeSigNumerator", "getTimeSigDenominator", "transportIsPlaying",
} do
  plug[name] = function() return native("transport", name) end
end

local function bytesOf(list)
  local bytes = {}
  for i, byte in ipairs(list) do bytes[i] = expect(byte, "number", "a MIDI byte") end
  return bytes
end

function plug:sendMidi(events)
  expect(events, "table", "the MIDI events")
  if type(events[1]) == "number" then events = { { data = events } } end
  for _, event in ipairs(events) do
    local data = expect(expect(event, "table", "a MIDI event").data, "table", "a MIDI event's data")
    native("sendMidi", bytesOf(data), tonumber(event.deltaFrames) or 0)
  end
end

local timerCalls = {}

-- Compiles a timer's code so that its errors carry the caller's file and line.
local function compile(source, caller)
  source = ("\n"):rep(caller.currentline - 1) .. expect(source, "string", "a timer's code")
  local chunk, problem = load(source, caller.source)
  return chunk or error(problem, 0)
end

function frx.addTimer(source, milliseconds, repeats)
  local call = type(source) == "function" and source or compile(source, getinfo(2, "Sl"))
  local id = #timerCalls + 1
  timerCalls[id] = call
  expect(milliseconds, "number", "a timer's interval")
  return {
    start = function() native("startTimer", id, milliseconds, tonumber(repeats) or 0) end,
    stop = function() native("stopTimer", id) end,
  }
end

-- Parameters

local keys, values, displays, listeners, firing = {}, {}, {}, {}, {}
local listenersRunning = 0

local function float32(value)
  return native("float32", expect(tonumber(value) or value, "number", "a parameter's value"))
end

-- Until the parameters are made, those in gpParameterSetup count as known.
local function known(id)
  id = tostring(id)
  if not values[id] and type(gpParameterSetup) == "table" and tonumber(gpParameterSetup[id]) then
    keys[id], values[id] = id, float32(gpParameterSetup[id])
  end
  if not values[id] then error(('there is no parameter "%s"'):format(id)) end
  return id
end

local function change(id, value)
  values[id] = value
  if firing[id] then return end
  gpParameterSetup[keys[id]] = value
  firing[id], listenersRunning = true, listenersRunning + 1
  local _ <close> = setmetatable({}, {
    __close = function() firing[id], listenersRunning = nil, listenersRunning - 1 end,
  })
  for _, name in ipairs { table.unpack(listeners[id] or {}) } do
    local listener = type(name) == "function" and name or _G[name]
    if listener then listener(id, value) end
  end
end

function plug:setParameterValue(id, value)
  id, value = known(id), float32(value)
  native("setParam", id, value)
  change(id, value)
end

function plug:getParameterValue(id) return values[known(id)] end

function plug:setParameterDisplay(id, text)
  id = known(id)
  displays[id] = tostring(text or "")
  native("setDisplay", id, displays[id], listenersRunning > 0)
end

function plug:getParameterDisplay(id)
  local text = displays[known(id)] or ""
  return text ~= "" and text or ("%g"):format(values[known(id)])
end

local function position(list, wanted)
  for i, item in ipairs(list or {}) do
    if item == wanted then return i end
  end
end

function plug:addParameterListener(id, name)
  id = tostring(id)
  listeners[id] = listeners[id] or {}
  if not position(listeners[id], name) then table.insert(listeners[id], name) end
end

function plug:removeParameterListener(id, name)
  local list = listeners[tostring(id)]
  local at = position(list, name) or error(('"%s" has no listener "%s"'):format(id, name))
  table.remove(list, at)
end

-- Persistent data

local persisted = {}

function plug:setPersistUserData(key, data)
  local texts = {}
  for _, value in pairs(expect(data, "table", "the data")) do texts[#texts + 1] = tostring(value) end
  persisted[tostring(key)] = texts
end

function plug:getPersistUserData(key)
  local texts = persisted[tostring(key)] or {}
  return table.move(texts, 1, #texts, 1, {})
end

-- Entry points, in the order in which the player first calls them

local callbacks = {}

local function callback(name, ...)
  if callbacks[name] then callbacks[name](...) end
end

function entries.run(file, arguments)
  __args = arguments
  local chunk, problem = loadfile(file, "t")
  if not chunk then error(problem, 0) end
  chunk()
  if type(gpConfig) ~= "table" then return end
  for _, name in ipairs { "Init", "OnSave", "OnLoad", "Process", "ProcessMidi", "SetAudioConfig" } do
    callbacks["lc" .. name] = rawget(_G, "lc" .. name)
  end
  return tostring(gpConfig.type)
end

function entries.init()
  callback("lcInit")
  local defaults, config = {}, {}
  local setup = expect(rawget(_G, "gpParameterSetup") or {}, "table", "gpParameterSetup")
  for key, value in pairs(setup) do
    local id = tostring(key)
    value = expect(tonumber(value) or value, "number", ("gpParameterSetup.%s"):format(id))
    keys[id], values[id] = key, float32(value)
    defaults[#defaults + 1] = { id, value }
  end
  table.sort(defaults, function(a, b) return a[1] < b[1] end)
  for _, key in ipairs { "name", "author", "info", "numInChannels", "numOutChannels" } do
    if gpConfig[key] ~= nil then config[#config + 1] = { key, tostring(gpConfig[key]) } end
  end
  for name in pairs(callbacks) do config[#config + 1] = { name, "function" } end
  return config, defaults
end

function entries.setParam(id, value) change(id, float32(value)) end
function entries.configure(blockSize, sampleRate) callback("lcSetAudioConfig", blockSize, sampleRate) end
function entries.timer(id) timerCalls[id]() end
function entries.process(frames) callback("lcProcess", frames) end

function entries.midi(events)
  for i, event in ipairs(events) do events[i] = { deltaFrames = event[1], data = event[2] } end
  callback("lcProcessMidi", events, #events)
end

function entries.notify(name) callback(name) end
function entries.restore(key, texts) persisted[key] = texts end

function entries.persisted()
  local all = {}
  for key, texts in pairs(persisted) do all[#all + 1] = { key, texts } end
  return all
end

-- Prefixes an error with its file and line in the script, unless it has them already.
local function locate(problem)
  local message = tostring(problem):gsub("^chainplay:%d+: ", "")
  if message:lower():find("^[^\n]-%.lua:%d+: ") then return message end
  for level = 2, 50 do
    local call = getinfo(level, "Sl")
    if not call then break end
    if call.source:find("^@") then
      return ("%s:%d: %s"):format(call.short_src, call.currentline, message)
    end
  end
  return message
end

return function(entry, ...) return entries[entry](...) end, locate
