// The plugins that plugins.ttl describes. They share their ports, and differ in what they run.
#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RING 4096
#define URID(uri) self->map->map(self->map->handle, uri)
#define RUN(name) static void name(LV2_Handle handle, uint32_t frames)
#define FEATURE(uri) lv2_features_data(features, uri)

typedef struct {
  float *ports[8];
  LV2_URID_Map *map;
  LV2_Worker_Schedule *worker;
  LV2_Log_Log *log;
  float factor, trim, level, ring[RING];
  uint32_t at, max_frames;
} Plugin;

static LV2_Handle instantiate(const LV2_Descriptor *descriptor, double rate, const char *bundle,
                              const LV2_Feature *const *features) {
  Plugin *self = calloc(1, sizeof(Plugin));
  self->map = FEATURE(LV2_URID__map);
  self->worker = FEATURE(LV2_WORKER__schedule);
  self->log = FEATURE(LV2_LOG__log);
  self->trim = 1;
  for (const LV2_Options_Option *option = FEATURE(LV2_OPTIONS__options); option->key; option++)
    if (option->key == URID(LV2_BUF_SIZE__maxBlockLength)) self->max_frames = *(int *)option->value;
  return self;
}

static void connect_port(LV2_Handle handle, uint32_t port, void *data) {
  ((Plugin *)handle)->ports[port] = data;
}

// Ports: in, out, gain, invert, divisor, crash.
RUN(gain) {
  Plugin *self = handle;
  float **p = self->ports;
  if (frames > self->max_frames || *p[5] > 0) abort();
  for (uint32_t i = 0; i < frames; i++) p[1][i] = p[0][i] * *p[2] * (*p[3] > 0 ? -1 : 1) / *p[4];
}

// Ports: in, out, frames, latency.
RUN(delay) {
  Plugin *self = handle;
  float **p = self->ports;
  *p[3] = *p[2];
  for (uint32_t i = 0; i < frames; i++, self->at++) {
    self->ring[self->at % RING] = p[0][i];
    p[1][i] = self->ring[(self->at - (uint32_t)*p[2]) % RING];
  }
}

// Multiplies by the number in a file, which its worker reads. Ports: in, out, control.
RUN(loader) {
  Plugin *self = handle;
  float **p = self->ports;
  LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)p[2], event) {
    const LV2_Atom *value = NULL;
    const LV2_Atom_URID *key = NULL;
    lv2_atom_object_get((LV2_Atom_Object *)&event->body, URID(LV2_PATCH__property), &key,
                        URID(LV2_PATCH__value), &value, 0);
    if (key->body == URID("urn:test:file") && value->type == URID(LV2_ATOM__Path))
      self->worker->schedule_work(self->worker->handle, value->size, value + 1);
    if (key->body == URID("urn:test:trim")) self->trim = ((LV2_Atom_Float *)value)->body;
  }
  for (uint32_t i = 0; i < frames; i++) p[1][i] = p[0][i] * self->factor * self->trim;
}

static LV2_Worker_Status work(LV2_Handle handle, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle to, uint32_t size, const void *path) {
  Plugin *self = handle;
  float factor = 0;
  FILE *file = fopen(path, "r");
  fscanf(file, "%f", &factor);
  fclose(file);
  if (self->log) self->log->printf(self->log->handle, URID(LV2_LOG__Note), "%s %.1f\n", "read", factor);
  return respond(to, sizeof factor, &factor);
}

static LV2_Worker_Status response(LV2_Handle handle, uint32_t size, const void *body) {
  ((Plugin *)handle)->factor = *(const float *)body;
  return LV2_WORKER_SUCCESS;
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store, LV2_State_Handle to,
                             uint32_t flags, const LV2_Feature *const *features) {
  Plugin *self = handle;
  return store(to, URID("urn:test:factor"), &self->factor, sizeof(float), URID(LV2_ATOM__Float),
               LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle from, uint32_t flags,
                                const LV2_Feature *const *features) {
  Plugin *self = handle;
  size_t size;
  uint32_t type;
  self->factor = *(const float *)retrieve(from, URID("urn:test:factor"), &size, &type, &flags);
  return LV2_STATE_SUCCESS;
}

static const void *extension_data(const char *uri) {
  static const LV2_Worker_Interface worker = {work, response, NULL};
  static const LV2_State_Interface state = {save, restore};
  if (!strcmp(uri, LV2_WORKER__interface)) return &worker;
  return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

// Holds the number of the sounding note, in 128ths. Ports: MIDI in, out.
RUN(synth) {
  Plugin *self = handle;
  uint32_t i = 0;
  LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)self->ports[0], event) {
    const uint8_t *data = (const uint8_t *)(event + 1);
    while (i < event->time.frames) self->ports[1][i++] = self->level;
    if (data[0] >> 4 == 9) self->level = data[1] / 128.0f;
    if (data[0] >> 4 == 8) self->level = 0;
  }
  while (i < frames) self->ports[1][i++] = self->level;
}

// Raises each note by an octave. Ports: MIDI in, MIDI out.
RUN(octave) {
  Plugin *self = handle;
  LV2_Atom_Sequence *in = (void *)self->ports[0], *out = (void *)self->ports[1];
  if (out->atom.size < in->atom.size) abort();
  memcpy(out, in, lv2_atom_total_size(&in->atom));
  LV2_ATOM_SEQUENCE_FOREACH(out, event) {
    uint8_t *data = (uint8_t *)(event + 1);
    if (data[0] >> 5 == 4) data[1] += 12;
  }
}

#define PLUGIN(name, extensions) \
  {"urn:test:" #name, instantiate, connect_port, NULL, name, NULL, free, extensions}

const LV2_Descriptor *lv2_descriptor(uint32_t index) {
  static const LV2_Descriptor all[] = {PLUGIN(gain, NULL), PLUGIN(delay, NULL), PLUGIN(synth, NULL),
                                       PLUGIN(octave, NULL), PLUGIN(loader, extension_data)};
  return index < sizeof all / sizeof *all ? &all[index] : NULL;
}
