/* A LADSPA plugin: a soft clipper, with a meter.
 *
 *   cc -O2 -shared -fPIC soft_clip.c -o soft_clip.so -lm
 *   chainplay song.flac -f ladspa:./soft_clip.so:soft_clip,drive=12
 *
 * ladspa.h comes with Debian's ladspa-sdk. */
#include <ladspa.h>
#include <math.h>
#include <stdlib.h>

enum { DRIVE, PEAK, INPUT, OUTPUT, PORT_COUNT };

typedef struct {
  LADSPA_Data *ports[PORT_COUNT];
} Clipper;

static LADSPA_Handle instantiate(const LADSPA_Descriptor *descriptor, unsigned long sample_rate) {
  return calloc(1, sizeof(Clipper));
}

static void connect_port(LADSPA_Handle handle, unsigned long port, LADSPA_Data *place) {
  ((Clipper *)handle)->ports[port] = place;
}

static void run(LADSPA_Handle handle, unsigned long frames) {
  LADSPA_Data **ports = ((Clipper *)handle)->ports;
  float gain = powf(10, *ports[DRIVE] / 20);
  float peak = 0;
  for (unsigned long i = 0; i < frames; i++) {
    ports[OUTPUT][i] = tanhf(gain * ports[INPUT][i]);
    peak = fmaxf(peak, fabsf(ports[OUTPUT][i]));
  }
  *ports[PEAK] = peak;
}

static const LADSPA_Descriptor descriptor = {
    .UniqueID = 1, /* 1 to 1000 are free for private use. */
    .Label = "soft_clip",
    .Properties = LADSPA_PROPERTY_HARD_RT_CAPABLE,
    .Name = "Soft clipper",
    .Maker = "chainplay",
    .Copyright = "MIT",
    .PortCount = PORT_COUNT,
    .PortDescriptors = (const LADSPA_PortDescriptor[]){
        [DRIVE] = LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT,
        [PEAK] = LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT,
        [INPUT] = LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT,
        [OUTPUT] = LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT,
    },
    .PortNames = (const char *const[]){"Drive (dB)", "Peak", "Input", "Output"},
    .PortRangeHints = (const LADSPA_PortRangeHint[PORT_COUNT]){
        [DRIVE] = {LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE | LADSPA_HINT_DEFAULT_LOW, 0, 24},
    },
    .instantiate = instantiate,
    .connect_port = connect_port,
    .run = run,
    .cleanup = free,
};

const LADSPA_Descriptor *ladspa_descriptor(unsigned long index) {
  return index == 0 ? &descriptor : NULL;
}
