/*
 * A PM123 filter: it takes out what is in the middle of a stereo mix, usually the voice, and
 * keeps the bass. From the package's folder:
 *
 *   cc -shared -fPIC -O2 -I include -o karaoke.so examples/pm123-karaoke.c
 */
#include <stdint.h>
#include <stdlib.h>

#include "filter_plug.h"

#define BASS_HZ 150.0

typedef struct {
  FILTER_PARAMS params;
  double bass;
} Karaoke;

static int16_t clip(double level) {
  return level > 32767 ? 32767 : level < -32768 ? -32768 : (int16_t)level;
}

ULONG filter_init(void **f, FILTER_PARAMS *params) {
  Karaoke *karaoke = calloc(1, sizeof *karaoke);
  if (!karaoke) return 1;
  karaoke->params = *params;
  *f = karaoke;
  return 0;
}

int filter_play_samples(void *f, FORMAT_INFO *format, char *buf, int len, int posmarker) {
  Karaoke *karaoke = f;
  int16_t *samples = (int16_t *)buf;
  double radians = 6.283185307179586 * BASS_HZ / format->samplerate;
  for (int i = 0; format->channels == 2 && i + 1 < len / 2; i += 2) {
    double middle = (samples[i] + samples[i + 1]) / 2.0;
    double side = samples[i] - middle;
    karaoke->bass += (middle - karaoke->bass) * radians / (1 + radians);
    samples[i] = clip(karaoke->bass + side);
    samples[i + 1] = clip(karaoke->bass - side);
  }
  return karaoke->params.output_play_samples(karaoke->params.a, format, buf, len, posmarker);
}

BOOL filter_uninit(void *f) {
  free(f);
  return TRUE;
}
