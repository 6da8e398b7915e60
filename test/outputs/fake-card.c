/* An ALSA plugin that behaves as a `hw` device does. It plays its ring in real time and appends
 * what it played to FOLDER/played, and its setup to FOLDER/setup. Files in FOLDER cause faults:
 * `busy`, `unplugged`, `stalled`, and `suspend`, which it removes. */
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/eventfd.h>

typedef struct {
  snd_pcm_ioplug_t io;
  snd_pcm_ioplug_callback_t callbacks;
  char folder[1024];
  char *ring;
  FILE *played;
  size_t frame_bytes;
  snd_pcm_uframes_t position, stop_threshold;
  double moved_at;
  long running, stops, speakers;
} Card;

static const char *path_of(Card *card, const char *name) {
  static __thread char path[1100];
  snprintf(path, sizeof path, "%s/%s", card->folder, name);
  return path;
}

static int has(Card *card, const char *name) { return access(path_of(card, name), F_OK) == 0; }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

/* Plays the frames that are due. As the kernel does, it silences them, and plays on past the
 * newest frame unless the stop threshold forbids it. Returns false for an underrun. */
static int advance(Card *card) {
  snd_pcm_ioplug_t *io = &card->io;
  if (!card->running) return 1;
  long due = (now() - card->moved_at) * io->rate;
  card->moved_at += (double)due / io->rate;
  if (has(card, "stalled")) return 1;
  int stops = card->stops || card->stop_threshold <= io->buffer_size;
  for (; due > 0 && !(stops && card->position >= io->appl_ptr); due--) {
    char *frame = card->ring + card->position++ % io->buffer_size * card->frame_bytes;
    fwrite(frame, card->frame_bytes, 1, card->played);
    memset(frame, 0, card->frame_bytes);
  }
  fflush(card->played);
  return due == 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  if (has(card, "unplugged")) return -ENODEV;
  return advance(card) ? card->position : -EPIPE;
}

static int delay(snd_pcm_ioplug_t *io, snd_pcm_sframes_t *frames) {
  Card *card = io->private_data;
  if (has(card, "unplugged")) return -ENODEV;
  if (io->state == SND_PCM_STATE_XRUN) return -EPIPE;
  advance(card);
  if (unlink(path_of(card, "suspend")) == 0) {
    card->running = 0;
    snd_pcm_ioplug_set_state(io, SND_PCM_STATE_SUSPENDED);
    return -ESTRPIPE;
  }
  *frames = io->appl_ptr - card->position;
  return 0;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
  Card *card = io->private_data;
  size_t size = card->frame_bytes;
  for (snd_pcm_uframes_t i = 0; i < frames; i++) {
    char *to = card->ring + (io->appl_ptr + i) % io->buffer_size * size;
    memcpy(to, (char *)areas->addr + (offset + i) * size, size);
  }
  return frames;
}

static int set_paused(snd_pcm_ioplug_t *io, int paused) {
  Card *card = io->private_data;
  advance(card);
  card->running = !paused;
  card->moved_at = now();
  return 0;
}

static int start(snd_pcm_ioplug_t *io) { return set_paused(io, 0); }

static int stop(snd_pcm_ioplug_t *io) { return set_paused(io, 1); }

static int prepare(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  if (has(card, "unplugged")) return -ENODEV;
  card->frame_bytes = snd_pcm_format_size(io->format, io->channels);
  free(card->ring);
  card->ring = calloc(io->buffer_size, card->frame_bytes);
  card->position = card->running = 0;
  FILE *setup = fopen(path_of(card, "setup"), "w");
  fprintf(setup, "%s %u %u", snd_pcm_format_name(io->format), io->rate, io->channels);
  return fclose(setup);
}

static int sw_params(snd_pcm_ioplug_t *io, snd_pcm_sw_params_t *params) {
  return snd_pcm_sw_params_get_stop_threshold(params, &((Card *)io->private_data)->stop_threshold);
}

static snd_pcm_chmap_t *get_chmap(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  return card->speakers ? snd_pcm_chmap_parse_string("FL,FR,FC,LFE,RL,RR") : NULL;
}

static void dump(snd_pcm_ioplug_t *io, snd_output_t *out) {
  snd_output_puts(out, "Hardware PCM card 0 'Fake' device 0 subdevice 0\n");
}

static int close_card(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  fclose(card->played);
  close(io->poll_fd);
  free(card->ring);
  free(card);
  return 0;
}

static const char *text_of(snd_config_t *conf, const char *key) {
  snd_config_t *node;
  const char *text = "";
  if (snd_config_search(conf, key, &node) == 0) snd_config_get_string(node, &text);
  return text;
}

/* Limits a parameter to a setting's words, which are numbers or the names of formats. */
static void limit(Card *card, int parameter, const char *setting) {
  unsigned values[16], count = 0;
  char word[32];
  for (int length; sscanf(setting, "%31s%n", word, &length) == 1; setting += length) {
    values[count++] = atoi(word) ? atoi(word) : snd_pcm_format_value(word);
  }
  snd_pcm_ioplug_set_param_list(&card->io, parameter, count, values);
}

SND_PCM_PLUGIN_DEFINE_FUNC(fake) {
  Card *card = calloc(1, sizeof *card);
  snprintf(card->folder, sizeof card->folder, "%s", text_of(conf, "folder"));
  int error = has(card, "busy") ? -EBUSY : has(card, "unplugged") ? -ENODEV : 0;
  if (error) return free(card), error;
  card->played = fopen(path_of(card, "played"), "a");
  card->stops = atoi(text_of(conf, "stops"));
  card->speakers = atoi(text_of(conf, "speakers"));
  card->callbacks = (snd_pcm_ioplug_callback_t){
      .start = start, .stop = stop, .pointer = pointer, .delay = delay, .transfer = transfer,
      .prepare = prepare, .sw_params = sw_params, .get_chmap = get_chmap, .dump = dump,
      .close = close_card, .pause = atoi(text_of(conf, "pauses")) ? set_paused : NULL};
  card->io = (snd_pcm_ioplug_t){
      .version = SND_PCM_IOPLUG_VERSION, .name = "Fake", .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
      .poll_fd = eventfd(0, 0), .poll_events = POLLOUT, .callback = &card->callbacks,
      .private_data = card};
  if ((error = snd_pcm_ioplug_create(&card->io, name, stream, mode)) < 0) return error;
  unsigned access[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
  snd_pcm_ioplug_set_param_list(&card->io, SND_PCM_IOPLUG_HW_ACCESS, 2, access);
  limit(card, SND_PCM_IOPLUG_HW_FORMAT, text_of(conf, "formats"));
  limit(card, SND_PCM_IOPLUG_HW_RATE, text_of(conf, "rates"));
  limit(card, SND_PCM_IOPLUG_HW_CHANNELS, text_of(conf, "channels"));
  snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_PERIODS, 2,
                                  atoi(text_of(conf, "periods")));
  snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 20);
  *pcmp = card->io.pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(fake);
