-- A VSTForx Lua script: it swings the sound from side to side, in time with the music.
-- See docs/plugins/lua.md.
gpConfig = {
  type = "frx_lua_plugin",
  name = "auto-pan",
  info = "Swings the sound from side to side, in time with the music",
  numInChannels = 2,
  numOutChannels = 2,
}

gpParameterSetup = { depth = 0.7, period = 0.5 }

local plug = frx.plug
local sampleRate, beatsASwing

function onPeriod(id, value)
  beatsASwing = 2 ^ math.floor(value * 4 + 0.5)
  plug:setParameterDisplay(id, string.format("%d beats", beatsASwing))
end
plug:addParameterListener("period", "onPeriod")

function lcSetAudioConfig(blockSize, rate)
  sampleRate = rate
end

function lcProcess(numSamples)
  local left, right = plug:getChannel(1), plug:getChannel(2)
  local sin, depth = math.sin, gpParameterSetup.depth
  local phase = 2 * math.pi * plug:getPpqPos() / beatsASwing
  local step = 2 * math.pi * plug:getTempo() / 60 / sampleRate / beatsASwing
  for i = 1, numSamples do
    local pan = depth * sin(phase + (i - 1) * step)
    if pan > 0 then
      left[i] = left[i] * (1 - pan)
    else
      right[i] = right[i] * (1 + pan)
    end
  end
  plug:setChannel(1, left)
  plug:setChannel(2, right)
end
