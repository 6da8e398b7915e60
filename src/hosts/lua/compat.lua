-- Restores the Lua 5.2 functions that Lua 5.4 has dropped or made stricter.
local select, type, tonumber = select, type, tonumber
local floor, ceil, exp, log, kind = math.floor, math.ceil, math.exp, math.log, math.type
local pack, unpack = table.pack, table.unpack

_G.unpack, loadstring, package.loaders = unpack, load, package.searchers

function table.maxn(list)
  local most = 0
  for key in pairs(list) do
    if type(key) == "number" and key > most then most = key end
  end
  return most
end

math.atan2 = math.atan
function math.pow(x, y) return x ^ y end
function math.log10(x) return log(x, 10) end
function math.ldexp(m, e) return m * 2.0 ^ (e // 2) * 2.0 ^ (e - e // 2) end
function math.cosh(x) return (exp(x) + exp(-x)) / 2 end

function math.sinh(x)
  if x > -1e-4 and x < 1e-4 then return x + x * x * x / 6 end
  return (exp(x) - exp(-x)) / 2
end

function math.tanh(x)
  if x > -1e-4 and x < 1e-4 then return x - x * x * x / 3 end
  return 1 - 2 / (exp(2 * x) + 1)
end

function math.frexp(x)
  if x == 0 or x ~= x or math.abs(x) == math.huge then return x, 0 end
  local e = floor(log(math.abs(x), 2)) + 1
  local m = math.ldexp(x, -e)
  if math.abs(m) < 0.5 then return m * 2, e - 1 end
  return m, e
end

-- Lua 5.2 truncates a fraction where it needs an integer; 5.4 raises an error.
local function whole(x)
  if kind(x) ~= "float" then return x end
  return x < 0 and ceil(x) or floor(x)
end

local function cutFractions(library, name, first)
  local strict = library[name]
  library[name] = function(...)
    local values = pack(...)
    for i = first, values.n do values[i] = whole(values[i]) end
    return strict(unpack(values, 1, values.n))
  end
end

cutFractions(string, "char", 1)
for _, name in ipairs { "byte", "rep", "sub" } do cutFractions(string, name, 2) end

local random, randomseed = math.random, math.randomseed
function math.randomseed(seed) randomseed(whole(seed or 0)) end
function math.random(low, high)
  if high then return random(whole(low), whole(high)) end
  if low then return random(whole(low)) end
  return random()
end

local format, gmatch, strictTostring = string.format, string.gmatch, tostring
function tostring(value)
  return kind(value) == "float" and format("%.14g", value) or strictTostring(value)
end

function string.format(pattern, ...)
  local values, i = pack(...), 0
  for letter in gmatch(pattern, "%%[-+ #%d.]*(.)") do
    if letter ~= "%" then i = i + 1 end
    if letter:find("[cdiouxX]") then values[i] = whole(values[i]) end
    if letter == "u" then pattern = pattern:gsub("(%%[-+ #%d.]*)u", "%1d") end
    if letter == "s" and kind(values[i]) then values[i] = tostring(values[i]) end
  end
  return format(pattern, unpack(values, 1, values.n))
end

function package.seeall(module) setmetatable(module, { __index = _G }) end

function module(name, ...)
  local own = package.loaded[name] or _G[name] or {}
  own._NAME, own._M, package.loaded[name], _G[name] = name, own, own, own
  for _, option in ipairs { ... } do
    if type(option) == "function" then option(own) end
  end
  debug.upvaluejoin(debug.getinfo(2, "f").func, 1, function() return own end, 1)
end

local ONES = 0xFFFFFFFF

local function word(x)
  return floor((tonumber(x) or error("bit32: number expected, got " .. type(x))) % 0x100000000)
end

local function fold(start, combine)
  return function(...)
    local result = start
    for i = 1, select("#", ...) do result = combine(result, word((select(i, ...)))) end
    return result
  end
end

local function fieldMask(field, width)
  assert(field >= 0 and width > 0 and field + width <= 32, "bit32: no such bits")
  return (1 << width) - 1
end

bit32 = {
  band = fold(ONES, function(a, b) return a & b end),
  bor = fold(0, function(a, b) return a | b end),
  bxor = fold(0, function(a, b) return a ~ b end),
}
package.loaded.bit32 = bit32
function bit32.btest(...) return bit32.band(...) ~= 0 end
function bit32.bnot(x) return ~word(x) & ONES end
function bit32.lshift(x, by) return (word(x) << whole(by)) & ONES end
function bit32.rshift(x, by) return (word(x) >> whole(by)) & ONES end
function bit32.rrotate(x, by) return bit32.lrotate(x, -by) end

function bit32.arshift(x, by)
  local fill = by > 0 and word(x) >= 0x80000000 and ~(ONES >> whole(by)) & ONES or 0
  return bit32.rshift(x, by) | fill
end

function bit32.lrotate(x, by)
  local shifted = word(x) << (whole(by) % 32)
  return (shifted | shifted >> 32) & ONES
end

function bit32.extract(x, field, width)
  return word(x) >> field & fieldMask(field, width or 1)
end

function bit32.replace(x, value, field, width)
  local mask = fieldMask(field, width or 1)
  return word(x) & ~(mask << field) | (word(value) & mask) << field
end
