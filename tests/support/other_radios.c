/* libairspy and libhackrf, with no radios behind them. Preloaded, it runs their SoapySDR modules.
 *
 * In the folder $RADIO_DIR, `samples` is played in a loop, and each setting is appended to `log`.
 * $AIRSPYS is how many of those are plugged in.
 */
#include <libairspy/airspy.h>
#include <libhackrf/hackrf.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SAMPLES = 131072 };

static volatile int is_streaming;
static pthread_t thread;
static double rate;
static void *context;
static airspy_sample_block_cb_fn to_airspy;
static hackrf_sample_block_cb_fn to_hackrf;

static FILE *open_in_folder(const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("RADIO_DIR"), name);
    return fopen(path, mode);
}

static int note(const char *name, double value) {
    FILE *log = open_in_folder("log", "a");
    fprintf(log, "%s %.0f\n", name, value);
    return fclose(log);
}

static void *play(void *unused) {
    static unsigned char bytes[2 * SAMPLES];
    static float floats[2 * SAMPLES];
    FILE *samples = open_in_folder("samples", "rb");
    while (is_streaming) {
        usleep(1e6 * SAMPLES / rate);
        for (size_t have = 0; (have += fread(bytes + have, 1, sizeof bytes - have, samples)) < sizeof bytes;)
            rewind(samples);
        for (int i = 0; i < 2 * SAMPLES; i++) {
            floats[i] = (bytes[i] - 127.5f) / 128;
            bytes[i] ^= 128;
        }
        if (to_airspy) {
            for (int part = 0; part < 2; part++)
                to_airspy(&(airspy_transfer){.ctx = context, .samples = floats + part * SAMPLES, .sample_count = SAMPLES / 2});
        } else {
            to_hackrf(&(hackrf_transfer){.rx_ctx = context, .buffer = bytes, .buffer_length = sizeof bytes, .valid_length = sizeof bytes});
        }
    }
    fclose(samples);
    return unused;
}

static int start(void *given) {
    context = given, is_streaming = 1;
    note("start", 1);
    return pthread_create(&thread, NULL, play, NULL);
}

static int stop(void) {
    int was_streaming = is_streaming;
    is_streaming = 0;
    return was_streaming ? pthread_join(thread, NULL) : 0;
}

typedef struct airspy_device airspy;

int airspy_list_devices(uint64_t *serials, int room) {
    int count = atoi(getenv("AIRSPYS"));
    for (int i = 0; serials && i < count && i < room; i++) serials[i] = 0xA1 + i;
    return count;
}

int airspy_get_samplerates(airspy *radio, uint32_t *rates, uint32_t length) {
    rates[0] = length ? 10000000 : 2;
    if (length > 1) rates[1] = 2500000;
    return 0;
}

int airspy_open_sn(airspy **radio, uint64_t serial) { return *radio = (airspy *)&rate, note("open", serial); }
int airspy_open(airspy **radio) { return airspy_open_sn(radio, 0); }
int airspy_close(airspy *radio) { return stop(); }
int airspy_set_samplerate(airspy *radio, uint32_t value) { return note("rate", rate = value); }
int airspy_set_freq(airspy *radio, uint32_t hertz) { return note("frequency", hertz); }
int airspy_set_lna_gain(airspy *radio, uint8_t value) { return note("lna", value); }
int airspy_set_mixer_gain(airspy *radio, uint8_t value) { return note("mixer", value); }
int airspy_set_vga_gain(airspy *radio, uint8_t value) { return note("vga", value); }
int airspy_set_lna_agc(airspy *radio, uint8_t value) { return note("agc", value); }
int airspy_set_mixer_agc(airspy *radio, uint8_t value) { return note("agc", value); }
int airspy_set_rf_bias(airspy *radio, uint8_t value) { return note("bias", value); }
int airspy_set_packing(airspy *radio, uint8_t value) { return 0; }
int airspy_set_sample_type(airspy *radio, enum airspy_sample_type type) { return type != AIRSPY_SAMPLE_FLOAT32_IQ; }
int airspy_start_rx(airspy *radio, airspy_sample_block_cb_fn callback, void *given) { return to_airspy = callback, start(given); }
int airspy_stop_rx(airspy *radio) { return stop(); }
int airspy_is_streaming(airspy *radio) { return is_streaming; }

hackrf_device_list_t *hackrf_device_list(void) {
    static hackrf_device_list_t one = {.devicecount = 1};
    return &one;
}

int hackrf_board_partid_serialno_read(hackrf_device *radio, read_partid_serialno_t *read) {
    *read = (read_partid_serialno_t){.serial_no = {0, 0, 0, 0xB1}};
    return 0;
}

int hackrf_init(void) { return 0; }
int hackrf_exit(void) { return 0; }
void hackrf_device_list_free(hackrf_device_list_t *list) {}
int hackrf_open_by_serial(const char *serial, hackrf_device **radio) { return *radio = (hackrf_device *)&rate, 0; }
int hackrf_device_list_open(hackrf_device_list_t *list, int index, hackrf_device **radio) { return hackrf_open_by_serial("", radio); }
int hackrf_close(hackrf_device *radio) { return stop(); }
int hackrf_board_id_read(hackrf_device *radio, uint8_t *value) { return *value = 2, 0; }
int hackrf_version_string_read(hackrf_device *radio, char *version, uint8_t room) { return strcpy(version, "1"), 0; }
int hackrf_si5351c_read(hackrf_device *radio, uint16_t address, uint16_t *value) { return *value = 0; }
int hackrf_set_sample_rate(hackrf_device *radio, double value) { return note("rate", rate = value); }
int hackrf_set_freq(hackrf_device *radio, uint64_t hertz) { return note("frequency", hertz); }
int hackrf_set_baseband_filter_bandwidth(hackrf_device *radio, uint32_t hertz) { return note("filter", hertz); }
int hackrf_set_amp_enable(hackrf_device *radio, uint8_t value) { return note("amp", value > 0); }
int hackrf_set_antenna_enable(hackrf_device *radio, uint8_t value) { return note("bias", value); }
int hackrf_set_lna_gain(hackrf_device *radio, uint32_t db) { return db > 40 ? HACKRF_ERROR_INVALID_PARAM : note("lna", db & ~7); }
int hackrf_set_vga_gain(hackrf_device *radio, uint32_t db) { return db > 62 ? HACKRF_ERROR_INVALID_PARAM : note("vga", db & ~1); }
int hackrf_start_rx(hackrf_device *radio, hackrf_sample_block_cb_fn callback, void *given) { return to_hackrf = callback, start(given); }
int hackrf_stop_rx(hackrf_device *radio) { return stop(); }
int hackrf_is_streaming(hackrf_device *radio) { return is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED; }
