#include <sys/shm.h>
#define dssi_descriptor other_plugins
#include "../hosts/dssi/synths.c"
#undef dssi_descriptor

/* An effect that attaches as DSSI's support library does, and scales by the first shared number. */
static float *shared;

static char *share(Instance *self, const char *key, const char *value) {
  int id, size;
  char nonce[9];
  if (!strcmp(key, "shm_detach")) {
    shmdt(shared);
    shared = NULL;
    return NULL;
  }
  if (sscanf(value, "%x:%8s:%x", &id, nonce, &size) != 3) return strdup("no ticket");
  char *bytes = shmat(id, NULL, 0);
  if (memcmp(bytes + size, nonce, 8) || bytes[size + 8]) return strdup("in use");
  bytes[size + 8] = 1;
  shared = (float *)bytes;
  return NULL;
}
static void follow(Instance *self, unsigned long frames) {
  EACH_FRAME self->port[1][i] = self->port[0][i] * (shared ? *shared : 1);
}

static const Descriptor effect = PLUGIN("sharing", follow, (AUDIO_IN, AUDIO_OUT), ("In", "Out"), ({0}));
static const Synth sharing = {1, &effect, share};

const Synth *dssi_descriptor(unsigned long index) { return index ? other_plugins(index - 1) : &sharing; }
