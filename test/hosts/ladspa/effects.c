#include "plugin.h"

#ifndef BOOST
#define BOOST 1
#endif

/* It clears its output first, so it cannot work in place. */
static void gain(Instance *self, unsigned long frames) {
  float **port = self->port;
  EACH_FRAME port[1][i] = 0;
  EACH_FRAME port[1][i] += port[0][i] * *port[2] * BOOST;
  *port[3] = self->frames += frames;
}

/* Frame n of the output is the value of control n, over 100000. */
static void hints(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = *self->port[2 + self->frames++ % 12] / 100000;
}

static void late(Instance *self, unsigned long frames) {
  unsigned long lag = *self->port[2];
  EACH_FRAME {
    float *cell = &self->line[self->frames++ % lag];
    self->port[1][i] = *cell;
    *cell = self->port[0][i];
  }
  *self->port[3] = lag;
}

/* Its lag grows from 10 to 50 frames on the way. */
static void shifting(Instance *self, unsigned long frames) {
  unsigned long lag = self->frames < 8000 ? 10 : 50;
  EACH_FRAME {
    self->line[self->frames % 64] = self->port[0][i];
    self->port[1][i] = self->line[(self->frames++ + 64 - lag) % 64];
  }
  *self->port[2] = lag;
}

/* Repeats its input every 64 frames, at half the level each time. */
static void echo(Instance *self, unsigned long frames) {
  EACH_FRAME {
    float *cell = &self->line[self->frames++ % 64];
    self->port[1][i] = *cell = self->port[0][i] + *cell / 2;
  }
}

/* Counts frames in its output, which shows whether its state has survived. */
static void count(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = self->frames++ / 1048576.0;
}

static void swap(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[2][i] = self->port[1][i], self->port[3][i] = self->port[0][i];
}
static void spread(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = self->port[0][i], self->port[2][i] = -self->port[0][i];
}
static void difference(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[2][i] = self->port[0][i] - self->port[1][i];
}
static void keyed(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[2][i] = self->port[0][i] + 2 * self->port[1][i];
}
static void source(Instance *self, unsigned long frames) { EACH_FRAME self->port[0][i] = 0.125; }
static void watch(Instance *self, unsigned long frames) { *self->port[1] = self->port[0][0]; }

enum { SEGFAULT, ABORT, SPIN, SLEEP, EXIT, NOT_A_NUMBER, CHATTER };

/* Passes audio until it has seen `after` frames. */
static void faulty(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = self->port[0][i];
  if ((self->frames += frames) <= *self->port[3]) return;
  switch ((int)*self->port[2]) {
    case SEGFAULT: *(volatile int *)0 = 1;
    case ABORT: fprintf(stderr, "last words"); abort();
    case SPIN: printf("pid %d\n", getpid()); for (;;) {}
    case SLEEP: for (;;) pause();
    case EXIT: exit(3);
    case NOT_A_NUMBER: self->port[1][0] = 0.0 / 0.0; break;
    case CHATTER: for (int i = 0; i < 5000; i++) printf("\033[2Jchatter %s, line %d of many\n", "%s", i);
  }
}

static const Descriptor plugins[] = {
    PLUGIN("gain", gain, (AUDIO_IN, AUDIO_OUT, CONTROL_IN, CONTROL_OUT),
           ("In", "Out", "Gain (factor)", "Frames seen"), ([2] = {BOUNDED | ONE, 0, 4})),
    PLUGIN("hints", hints,
           (AUDIO_IN, AUDIO_OUT, CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN,
            CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN, CONTROL_IN),
           ("In", "Out", "Low, linear [dB]", "High log", "Steps (0=a, 1=b)", "On", "Cutoff (Hz)", "Pitch",
            "Delay (L)", "Delay (R)", "ID", "Twin", "Twin", "7"),
           ([2] = {BOUNDED | LOW, -10, 30}, {BOUNDED | LOG | HIGH, 1, 10000},
            {BOUNDED | INTEGER | MIDDLE, -0.1, 5.9}, {TOGGLED | ONE}, {BOUNDED | RATE | MIDDLE, 0, 0.5},
            {BOUNDED | RATE | CONCERT_A, 0.001, 0.5}, {BOUNDED | MINIMUM, 0.1, 2},
            {BOUNDED | MAXIMUM, 0.1, 2}, {HUNDRED}, {BELOW, 3}, {0}, {BOUNDED | ZERO, -1, 1})),
    PLUGIN("late", late, (AUDIO_IN, AUDIO_OUT, CONTROL_IN, CONTROL_OUT),
           ("In", "Out", "Lag", "latency"), ([2] = {BOUNDED | INTEGER | MAXIMUM, 1, 64})),
    PLUGIN("shifting", shifting, (AUDIO_IN, AUDIO_OUT, CONTROL_OUT), ("In", "Out", "latency"), ({0})),
    PLUGIN("echo", echo, (AUDIO_IN, AUDIO_OUT), ("In", "Out"), ({0})),
    PLUGIN("count", count, (AUDIO_IN, AUDIO_OUT), ("In", "Out"), ({0})),
    PLUGIN("swap", swap, (AUDIO_IN, AUDIO_IN, AUDIO_OUT, AUDIO_OUT), ("L", "R", "L", "R"), ({0})),
    PLUGIN("spread", spread, (AUDIO_IN, AUDIO_OUT, AUDIO_OUT), ("In", "L", "R"), ({0})),
    PLUGIN("difference", difference, (AUDIO_IN, AUDIO_IN, AUDIO_OUT), ("A", "B", "Out"), ({0})),
    PLUGIN("keyed", keyed, (AUDIO_IN, AUDIO_IN, AUDIO_OUT), ("Sidechain", "In", "Out"), ({0})),
    PLUGIN("source", source, (AUDIO_OUT), ("Out"), ({0})),
    PLUGIN("watch", watch, (AUDIO_IN, CONTROL_OUT), ("In", "First"), ({0})),
    PLUGIN("faulty", faulty, (AUDIO_IN, AUDIO_OUT, CONTROL_IN, CONTROL_IN),
           ("In", "Out", "How", "After"), ([2] = {BOUNDED | INTEGER, 0, 6}, {BOUNDED, 0, 1e7})),
};

const Descriptor *ladspa_descriptor(unsigned long index) {
  return index < sizeof plugins / sizeof *plugins ? &plugins[index] : NULL;
}
