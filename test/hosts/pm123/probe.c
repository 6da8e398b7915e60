/* A filter for the tests. INIT and PLAY are statements given on the compiler's command line. */
#include <stdio.h>
#include <stdlib.h>

#include "filter_plug.h"

ULONG _System filter_init(void **f, FILTER_PARAMS *params) {
  *f = params;
  INIT;
  return 0;
}

int _System filter_play_samples(void *f, FORMAT_INFO *format, char *buf, int len, int posmarker) {
  FILTER_PARAMS *params = f;
  PLAY;
  return params->output_play_samples(params->a, format, buf, len, posmarker);
}

BOOL _System filter_uninit(void *f) {
  ((FILTER_PARAMS *)f)->error_display("uninit");
  return TRUE;
}
