/*
 * PM123's level 1 filter interface, for chainplay. See docs/plugins/pm123.md.
 *
 *   cc -shared -fPIC -O2 -I path/to/chainplay/include -o my-filter.so my-filter.c
 */
#ifndef CHAINPLAY_FILTER_PLUG_H
#define CHAINPLAY_FILTER_PLUG_H

#ifdef __cplusplus
extern "C" {
#endif

/* OS/2's types and calling conventions, so that old sources compile. */
typedef unsigned long ULONG;
typedef int BOOL;
#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif
#define _System
#define PM123_ENTRY
#define PM123_ENTRYP *
#define DLLENTRY

#define WAVE_FORMAT_PCM 1

/* Samples are interleaved, signed and little-endian. */
typedef struct _FORMAT_INFO {
  int size; /* of this struct */
  int samplerate;
  int channels;
  int bits;   /* always 16 */
  int format; /* always WAVE_FORMAT_PCM */
} FORMAT_INFO;

typedef struct _FILTER_PARAMS {
  int size; /* of this struct */
  /* The next stage. Call it only from filter_play_samples, on the same thread. Returns len. */
  int (*output_play_samples)(void *a, FORMAT_INFO *format, char *buf, int len, int posmarker);
  void *a;              /* its first argument */
  int audio_buffersize; /* no len given to the filter is larger */
  /* Both write a line to the log. */
  void (*error_display)(const char *text);
  void (*info_display)(const char *text);
} FILTER_PARAMS;

#pragma GCC visibility push(default)

/* Stores the filter's own state in *f. Returns 0; any other code refuses to start. */
ULONG filter_init(void **f, FILTER_PARAMS *params);

/*
 * Takes len bytes, which it may change in place; the first of them lies posmarker milliseconds
 * into the stream. Returns the bytes taken, and is offered the rest again. 0 is a failure.
 */
int filter_play_samples(void *f, FORMAT_INFO *format, char *buf, int len, int posmarker);

/* Called once for each filter_init that returned 0. What it returns is ignored. */
BOOL filter_uninit(void *f);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
