/* A librtlsdr that plays a recording, with the real one's awkward habits.
 *
 * It is steered by files in the folder $STANDIN_DIR:
 *   samples      cu8, played in a loop at the rate that was set, times `speed`
 *   devices      one serial a line; take a line away to unplug that dongle
 *   open_error   the code that opening returns
 *   fault        consumed once: 1 read error, 2 hang, 3 hang past cancelling, 4 lose buffers
 *   gain_origin  if present, the gain in tenths of a dB at which samples play unscaled
 * and it appends each call that matters to `log`. Using a closed device aborts.
 */
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { READ_ERROR = 1, HANG, STUCK, LOSE };
enum { MOST_DEVICES = 8, MOST_OPENS = 4096, LOST_BUFFERS = 4 };

typedef struct {
    char serial[64];
    volatile int open, streaming, cancelled, gain;
    int ppm;
    uint32_t rate, frequency;
} dongle;
typedef void (*callback)(unsigned char *, uint32_t, void *);

static dongle dongles[MOST_OPENS];
static int opens;
static const int GAINS[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                            280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};

static char *path_of(const char *name, char *path) {
    snprintf(path, 1024, "%s/%s", getenv("STANDIN_DIR"), name);
    return path;
}

static FILE *control(const char *name, const char *mode) {
    char path[1024];
    return fopen(path_of(name, path), mode);
}

static double setting(const char *name, double otherwise) {
    FILE *file = control(name, "r");
    if (!file) return otherwise;
    double value;
    if (fscanf(file, "%lf", &value) != 1) value = otherwise;
    fclose(file);
    return value;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static void note(const char *format, ...) {
    FILE *file = control("log", "a");
    if (!file) return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fputc('\n', file);
    fclose(file);
}

static int list(char serials[MOST_DEVICES][64]) {
    FILE *file = control("devices", "r");
    int count = 0;
    while (file && count < MOST_DEVICES && fscanf(file, "%63s", serials[count]) == 1) count++;
    if (file) fclose(file);
    return count;
}

static int is_plugged_in(dongle *device) {
    char serials[MOST_DEVICES][64];
    for (int i = list(serials); i--;)
        if (!strcmp(serials[i], device->serial)) return 1;
    return 0;
}

static dongle *live(dongle *device) {
    if (!device || !device->open) abort();
    return device;
}

uint32_t rtlsdr_get_device_count(void) {
    char serials[MOST_DEVICES][64];
    return list(serials);
}

const char *rtlsdr_get_device_name(uint32_t index) { return "Stand-in"; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
    char serials[MOST_DEVICES][64];
    if (index >= (uint32_t)list(serials)) return -2;
    if (setting("open_error", 0) == -3) return -3;
    if (maker) strcpy(maker, "Stand-in");
    if (product) strcpy(product, "RTL2838");
    if (serial) strcpy(serial, serials[index]);
    return 0;
}

int rtlsdr_open(dongle **out, uint32_t index) {
    char serials[MOST_DEVICES][64];
    if (index >= (uint32_t)list(serials)) return -1;
    if (setting("open_error", 0)) return setting("open_error", 0);
    dongle *device = memset(&dongles[opens++ % MOST_OPENS], 0, sizeof *device);
    strcpy(device->serial, serials[index]);
    device->open = 1;
    note("open %s", device->serial);
    *out = device;
    return 0;
}

int rtlsdr_close(dongle *device) {
    while (live(device)->streaming) usleep(1000);
    device->open = 0;
    note("close");
    return 0;
}

int rtlsdr_set_freq_correction(dongle *device, int ppm) {
    if (live(device)->ppm == ppm) return -2;
    note("ppm %d", device->ppm = ppm);
    return 0;
}

int rtlsdr_get_tuner_gains(dongle *device, int *gains) {
    if (gains) memcpy(gains, GAINS, sizeof GAINS);
    return sizeof GAINS / sizeof *GAINS;
}

int rtlsdr_set_tuner_gain(dongle *d, int gain) { note("gain %d", live(d)->gain = gain); return 0; }
int rtlsdr_set_center_freq(dongle *d, uint32_t hz) { note("frequency %u", live(d)->frequency = hz); return 0; }
int rtlsdr_set_sample_rate(dongle *d, uint32_t rate) { note("rate %u", live(d)->rate = rate); return 0; }
int rtlsdr_set_tuner_gain_mode(dongle *d, int manual) { live(d); note("manual %d", manual); return 0; }
int rtlsdr_set_bias_tee(dongle *d, int on) { live(d); note("bias_tee %d", on); return 0; }
int rtlsdr_get_freq_correction(dongle *d) { return live(d)->ppm; }
int rtlsdr_get_tuner_gain(dongle *d) { return live(d)->gain; }
uint32_t rtlsdr_get_center_freq(dongle *d) { return live(d)->frequency; }
uint32_t rtlsdr_get_sample_rate(dongle *d) { return live(d)->rate; }
int rtlsdr_get_tuner_type(dongle *d) { return 5; }

int rtlsdr_cancel_async(dongle *device) {
    if (!live(device)->streaming) return -2;
    device->cancelled = 1;
    return 0;
}

static void fill(FILE *samples, unsigned char *buffer, uint32_t length, int gain) {
    for (uint32_t have = 0; have < length;) {
        have += fread(buffer + have, 1, length - have, samples);
        if (have < length) rewind(samples);
    }
    double origin = setting("gain_origin", NAN);
    if (isnan(origin)) return;
    double scale = pow(10, (gain - origin) / 200);
    unsigned char scaled[256];
    for (int i = 0; i < 256; i++) scaled[i] = fmin(fmax((i - 127.4) * scale + 127.9, 0), 255);
    for (uint32_t i = 0; i < length; i++) buffer[i] = scaled[buffer[i]];
}

int rtlsdr_read_async(dongle *device, callback deliver, void *context, uint32_t buffers, uint32_t length) {
    char path[1024];
    if (!length) length = 262144;
    unsigned char *buffer = malloc(length);
    FILE *samples = control("samples", "rb");
    double due = now(), speed = setting("speed", 1);
    int result = 0, losing = 0;
    live(device)->cancelled = 0;
    device->streaming = 1;
    note("stream %u %.6f", length, due);
    while (!device->cancelled && is_plugged_in(device)) {
        int fault = setting("fault", 0);
        if (fault) unlink(path_of("fault", path));
        if (fault == READ_ERROR) { result = -1; break; }
        while (fault == HANG && !device->cancelled) usleep(2000);
        while (fault == STUCK && !setting("released", 0)) usleep(2000);
        if (fault == LOSE) losing = LOST_BUFFERS;
        fill(samples, buffer, length, device->gain);
        due += length / 2.0 / device->rate / speed;
        while (now() < due && !device->cancelled) usleep(1000);
        if (losing) losing--;
        else if (!device->cancelled) deliver(buffer, length, context);
        memset(buffer, 0, length); /* a callback that kept the buffer finds it gone */
    }
    if (device->cancelled) result = -5;
    fclose(samples);
    free(buffer);
    device->streaming = 0;
    return result;
}

#define ACCEPTED(name) int rtlsdr_##name(dongle *device) { live(device); return 0; }
#define REFUSED(name) int rtlsdr_##name(void) { return -1; }
ACCEPTED(reset_buffer) ACCEPTED(set_agc_mode) ACCEPTED(set_direct_sampling) ACCEPTED(set_dithering)
ACCEPTED(set_offset_tuning) ACCEPTED(set_testmode) ACCEPTED(set_tuner_if_gain) ACCEPTED(set_xtal_freq)
REFUSED(get_index_by_serial) REFUSED(get_xtal_freq) REFUSED(read_sync) REFUSED(wait_async)
REFUSED(get_gpio_bit) REFUSED(get_gpio_byte) REFUSED(set_gpio_bit) REFUSED(set_gpio_byte)
REFUSED(set_gpio_input) REFUSED(set_gpio_output) REFUSED(set_gpio_status)
