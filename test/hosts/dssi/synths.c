#include "../ladspa/plugin.h"

typedef struct {
  unsigned char type, flags, tag, queue;
  unsigned tick, nanoseconds, route;
  union {
    struct { unsigned char channel, note, velocity; } note;
    struct { unsigned char channel, unused[3]; unsigned param; int value; } control;
    struct __attribute__((packed)) { unsigned length; unsigned char *bytes; } sysex;
  };
} Event;
typedef struct { unsigned long bank, number; const char *name; } Program;
typedef struct {
  int version;
  const Descriptor *ladspa;
  char *(*configure)(Instance *, const char *, const char *);
  const Program *(*get_program)(Instance *, unsigned long);
  void (*select_program)(Instance *, unsigned long, unsigned long);
  int (*get_controller)(Instance *, unsigned long);
  void (*run_synth)(Instance *, unsigned long, Event *, unsigned long);
  void *run_synth_adding;
  void (*run_multiple)(unsigned long, Instance **, unsigned long, Event **, unsigned long *);
  void *run_multiple_adding;
} Synth;

enum { NOTE_ON = 6, NOTE_OFF = 7, CONTROLLER = 10, PROGRAM = 11, BEND = 13, SYSEX = 130 };
enum { LEFT, RIGHT, LEVEL, TONE };

/* The last is there only once the key "extra" is set. */
static const Program programs[] = {{0, 0, "Soft"}, {0, 5, "Loud, very"}, {130, 5, "Far"}, {0, 9, "Extra"}};
static const float levels[] = {0.125, 0.5, 0.25, 0.75};

static char *configure(Instance *self, const char *key, const char *value) {
  if (strcmp(key, "extra")) return strdup("no such key here");
  self->key_level = atof(value);
  self->frames = 1;
  return self->key_level > 1 ? strdup("Warning: that is a lot") : NULL;
}
static const Program *get_program(Instance *self, unsigned long index) {
  return index < (self->key_level ? 4 : 3) ? &programs[index] : NULL;
}
static void select_program(Instance *self, unsigned long bank, unsigned long number) {
  for (int i = 0; get_program(self, i); i++) {
    if (programs[i].bank == bank && programs[i].number == number) *self->port[LEVEL] = levels[i];
  }
}
static int get_controller(Instance *self, unsigned long port) {
  return port == TONE ? 0x20000000 | 74 | 0x40000000 | 300 << 7 : -1;
}

static void hear(Instance *self, Event *event) {
  int param = event->type == CONTROLLER ? event->control.param : -1;
  if (event->type == PROGRAM || param == 0 || param == 32 || param == 74) abort();
  if (event->type == NOTE_ON && event->note.velocity == 0) abort();
  if (event->type == NOTE_ON) self->held_notes++;
  if (event->type == NOTE_OFF) self->held_notes--;
  if (param == 120) self->held_notes = 0;
  if (param == 6 || param >= 98 && param <= 99) printf("cc %d %d\n", param, event->control.value);
  if (event->type == BEND && event->control.value) printf("bend %d\n", event->control.value);
  if (event->type == SYSEX) printf("sysex %d %d\n", event->sysex.length, event->sysex.bytes[1]);
}

/* Left is the level for each held note; right is the tone, over 10000. Only events end a note. */
static void run_synth(Instance *self, unsigned long frames, Event *events, unsigned long count) {
  unsigned long next = 0;
  /* As FluidSynth-DSSI does, it goes to its first program in the run after a key. */
  if (self->frames) self->frames = 0, select_program(self, 0, 0);
  EACH_FRAME {
    while (next < count && events[next].tick == i) hear(self, &events[next++]);
    self->port[LEFT][i] = self->held_notes * *self->port[LEVEL];
    self->port[RIGHT][i] = self->held_notes ? *self->port[TONE] / 10000 : 0;
  }
  if (next != count) abort();
}
static void run_multiple(unsigned long count, Instance **all, unsigned long frames, Event **events,
                         unsigned long *counts) {
  for (unsigned long n = 0; n < count; n++) run_synth(all[n], frames, events[n], counts[n]);
}

static void scale(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = self->port[0][i] * self->key_level;
}
/* Scales by the number of instances in the call. */
static void crowd(unsigned long count, Instance **all, unsigned long frames, Event **events,
                  unsigned long *counts) {
  for (unsigned long n = 0; n < count; n++) EACH_FRAME all[n]->port[1][i] = all[n]->port[0][i] * count;
}

#define SYNTH(label) \
  PLUGIN(label, NULL, (AUDIO_OUT, AUDIO_OUT, CONTROL_IN, CONTROL_IN), ("L", "R", "Level", "Tone"), \
         ([LEVEL] = {BOUNDED | MAXIMUM, 0, 1}, {BOUNDED | LOG | MINIMUM, 100, 10000}))
static const Descriptor plugins[] = {
    SYNTH("single"), SYNTH("multiple"),
    PLUGIN("scale", scale, (AUDIO_IN, AUDIO_OUT), ("In", "Out"), ({0})),
    PLUGIN("crowd", NULL, (AUDIO_IN, AUDIO_OUT), ("In", "Out"), ({0})),
};
static const Synth synths[] = {
    {1, &plugins[0], configure, get_program, select_program, get_controller, run_synth},
    {1, &plugins[1], configure, get_program, select_program, get_controller, .run_multiple = run_multiple},
    {1, &plugins[2], configure},
    {1, &plugins[3], .run_multiple = crowd},
};

const Synth *dssi_descriptor(unsigned long index) { return index < 4 ? &synths[index] : NULL; }
