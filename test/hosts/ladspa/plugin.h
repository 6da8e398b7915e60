/* LADSPA's binary layout, declared apart from both the SDK and the host under test. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CONTROL_IN = 5, CONTROL_OUT = 6, AUDIO_IN = 9, AUDIO_OUT = 10 };
enum { BELOW = 1, ABOVE = 2, BOUNDED = 3, TOGGLED = 4, RATE = 8, LOG = 16, INTEGER = 32 };
enum { MINIMUM = 0x40, LOW = 0x80, MIDDLE = 0xC0, HIGH = 0x100, MAXIMUM = 0x140 };
enum { ZERO = 0x200, ONE = 0x240, HUNDRED = 0x280, CONCERT_A = 0x2C0 };

typedef struct { int hints; float lower, upper; } Hint;

typedef struct {
  float *port[16];
  unsigned long port_count, rate, frames;
  int is_active, held_notes;
  float line[64], key_level;
} Instance;

typedef struct Descriptor {
  unsigned long id;
  const char *label;
  int properties;
  const char *name, *maker, *copyright;
  unsigned long port_count;
  const int *kinds;
  const char *const *names;
  const Hint *hints;
  void *data;
  Instance *(*instantiate)(const struct Descriptor *, unsigned long);
  void (*connect)(Instance *, unsigned long, float *);
  void (*activate)(Instance *);
  void (*run)(Instance *, unsigned long);
  void *run_adding, *set_gain;
  void (*deactivate)(Instance *);
  void (*cleanup)(Instance *);
} Descriptor;

/* Every plugin aborts when its host breaks a rule of the life cycle. */
static Instance *instantiate(const Descriptor *descriptor, unsigned long rate) {
  if (rate == 12345) return NULL;
  Instance *self = calloc(1, sizeof *self);
  self->port_count = descriptor->port_count;
  self->rate = rate;
  return self;
}
static void connect_port(Instance *self, unsigned long port, float *place) { self->port[port] = place; }
static void activate(Instance *self) {
  for (unsigned long i = 0; i < self->port_count; i++) if (!self->port[i]) abort();
  if (self->is_active++) abort();
}
static void deactivate(Instance *self) { if (!self->is_active--) abort(); }
static void cleanup(Instance *self) { if (self->is_active) abort(); free(self); }

#define LIST(...) {__VA_ARGS__}
#define PLUGIN(label, run, kinds, names, hints) \
  {1, label, 2, "The " label " plugin", "", "", sizeof((int[])LIST kinds) / sizeof(int), \
   (int[])LIST kinds, (const char *[])LIST names, (Hint[16])LIST hints, NULL, \
   instantiate, connect_port, activate, run, NULL, NULL, deactivate, cleanup}
#define EACH_FRAME for (unsigned long i = 0; i < frames; i++)
