// A Web Audio processor, which runs unchanged in a browser and in chainplay:
//   chainplay song.flac -f examples/bit-crusher.js,bits=6,rate=8000

class BitCrusher extends AudioWorkletProcessor {
  static parameterDescriptors = [
    { name: 'bits', defaultValue: 8, minValue: 1, maxValue: 16, automationRate: 'k-rate' },
    { name: 'rate', defaultValue: 11_025, minValue: 100, maxValue: 48_000 },
  ];

  phase = 1;
  held = [];

  process([input], [output], { bits, rate }) {
    const levels = 2 ** (bits[0] - 1);
    for (let i = 0; i < output[0].length; i++) {
      const takesSample = this.phase >= 1;
      // An a-rate parameter has one value while it is steady, and one for each frame while it moves.
      this.phase = (this.phase % 1) + rate[rate.length > 1 ? i : 0] / sampleRate;
      for (let c = 0; c < input.length; c++) {
        if (takesSample) this.held[c] = Math.round(input[c][i] * levels) / levels;
        output[c][i] = this.held[c];
      }
    }
    return true;
  }
}

registerProcessor('bit-crusher', BitCrusher);
