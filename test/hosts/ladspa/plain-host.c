/* The plainest LADSPA host: host apart|spaced|shared LIBRARY LABEL CONTROL...
 * It turns in.raw into stdout, both interleaved float at 44.1 kHz, and takes out any latency. */
#include "plugin.h"
#include <dlfcn.h>

enum { BLOCK = 2048, MAX_PORTS = 64 };
static float ins[4 * MAX_PORTS][BLOCK], own_outs[MAX_PORTS][BLOCK], controls[1024];

int main(int count, char **words) {
  const Descriptor *(*descriptor_at)(unsigned long) = dlsym(dlopen(words[2], RTLD_NOW), "ladspa_descriptor");
  const Descriptor *plugin;
  for (int i = 0; strcmp((plugin = descriptor_at(i))->label, words[3]); i++) {}
  float(*outs)[BLOCK] = strcmp(words[1], "shared") ? own_outs : ins;
  float none = 0, *latency = &none;
  int in_count = 0, out_count = 0, word = 4, step = strcmp(words[1], "spaced") ? 1 : 4;
  Instance *self = plugin->instantiate(plugin, 44100);
  for (unsigned long port = 0; port < plugin->port_count; port++) {
    int kind = plugin->kinds[port] & 15;
    if (kind == CONTROL_IN) controls[port] = atof(words[word++]);
    if (kind == CONTROL_OUT && strstr(plugin->names[port], "latency")) latency = &controls[port];
    plugin->connect(self, port, kind == AUDIO_IN ? ins[step * in_count++] : kind == AUDIO_OUT ? outs[out_count++] : &controls[port]);
  }
  if (plugin->activate) plugin->activate(self);
  FILE *input = fopen("in.raw", "rb");
  long read = 0, made = 0;
  do {
    memset(ins, 0, sizeof ins);
    for (int i = 0; i < BLOCK * in_count; i++) read += fread(&ins[i % in_count * step][i / in_count], 4, 1, input);
    plugin->run(self, BLOCK);
    for (int i = 0; i < BLOCK; i++, made++) {
      long frame = made - (long)(*latency + 0.5);
      for (int c = 0; c < out_count && frame >= 0 && frame < read / in_count; c++) fwrite(&outs[c][i], 4, 1, stdout);
    }
  } while (!feof(input) || made - *latency < read / in_count);
}
