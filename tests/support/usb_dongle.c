/* A libusb with RTL-SDR dongles on its bus. Preloaded, it runs any real librtlsdr.
 *
 * It is steered by files in the folder $DONGLE_DIR:
 *   devices      a line for each dongle: serial, tuner's I2C address, maker, product, with tabs
 *   samples      cu8, or cf32 if `floats` is 1, played in a loop at the rate in the registers
 *   speed        times real time
 *   origin       the tuner gain, in tenths of a dB, at which the samples play unscaled
 *   open_error   what opening returns
 *   tv_driver    1 while the kernel's driver holds the dongles
 *   claimed      1 while another program does
 *   cancel_ms    how long a transfer takes to be cancelled
 *   fault        consumed once: 1 read errors, 2 hang, 3 hang past cancelling, 4 lose buffers
 * The registers live in SERIAL.chips, so that they outlast a program as real ones do. They are
 * copied to `streamed.chips` with the first buffer. What matters is appended to `log`.
 */
#include <fcntl.h>
#include <libusb-1.0/libusb.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { READ_ERROR = 1, HANG, STUCK, LOSE };
enum { MOST_DEVICES = 8, MOST_TRANSFERS = 64, LOST_BUFFERS = 4 };
enum { DEMOD_BLOCK = 0, SYSTEM_BLOCK = 2, I2C_BLOCK = 6, R820T = 0x34 };

typedef struct {
    unsigned char demod[16][256], system[256], tuner[32];
} chips;

struct libusb_device {
    libusb_context *context;
    char serial[64], maker[64], product[64];
    int tuner_address;
};

struct libusb_device_handle {
    libusb_device device;
    chips *chips;
    FILE *samples;
    double due;
    int claimed, fault, losing, gain;
};

struct libusb_context {
    struct libusb_transfer *waiting[MOST_TRANSFERS];
    double cancelled[MOST_TRANSFERS]; /* when the cancellation takes effect, or 0 */
    int count;
};

static libusb_context default_context;
static const int LNA_STEPS[] = {0, 9, 13, 40, 38, 13, 31, 22, 26, 31, 26, 14, 19, 5, 35, 13};
static const int MIXER_STEPS[] = {0, 5, 10, 10, 19, 9, 10, 25, 17, 10, 8, 16, 13, 6, 3, -8};

static char *path_of(const char *name, char *path) {
    snprintf(path, 1024, "%s/%s", getenv("DONGLE_DIR"), name);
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

static void clear(const char *name) {
    char path[1024];
    unlink(path_of(name, path));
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

/* The bus */

static int list_devices(libusb_device *found) {
    FILE *file = control("devices", "r");
    int count = 0;
    for (libusb_device *d = found; file && count < MOST_DEVICES; d++, count++)
        if (fscanf(file, " %63[^\t]\t%d\t%63[^\t]\t%63[^\n]", d->serial, &d->tuner_address, d->maker, d->product) != 4)
            break;
    if (file) fclose(file);
    return count;
}

static int is_plugged_in(const libusb_device *device) {
    libusb_device present[MOST_DEVICES];
    for (int i = list_devices(present); i--;)
        if (!strcmp(present[i].serial, device->serial)) return 1;
    return 0;
}

int libusb_init(libusb_context **context) {
    if (context) *context = calloc(1, sizeof **context);
    return 0;
}

void libusb_exit(libusb_context *context) { free(context); }

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list) {
    *list = calloc(1, (MOST_DEVICES + 1) * (sizeof **list + sizeof ***list));
    libusb_device *devices = (libusb_device *)(*list + MOST_DEVICES + 1);
    int count = list_devices(devices);
    for (int i = 0; i < count; i++) {
        devices[i].context = context ? context : &default_context;
        (*list)[i] = devices + i;
    }
    return count;
}

void libusb_free_device_list(libusb_device **list, int unref) { free(list); }

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *out) {
    *out = (struct libusb_device_descriptor){
        .idVendor = 0x0bda, .idProduct = 0x2838, .iManufacturer = 1, .iProduct = 2, .iSerialNumber = 3};
    return 0;
}

int libusb_open(libusb_device *device, libusb_device_handle **out) {
    if (setting("open_error", 0)) return setting("open_error", 0);
    if (!is_plugged_in(device)) return LIBUSB_ERROR_NO_DEVICE;
    char name[80], path[1024];
    snprintf(name, sizeof name, "%s.chips", device->serial);
    int file = open(path_of(name, path), O_RDWR | O_CREAT, 0666);
    if (file < 0 || ftruncate(file, sizeof(chips))) abort();
    *out = calloc(1, sizeof **out);
    (*out)->device = *device;
    (*out)->chips = mmap(NULL, sizeof(chips), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    (*out)->gain = -1;
    close(file);
    return 0;
}

void libusb_close(libusb_device_handle *handle) {
    if (handle->claimed) note("close");
    if (handle->samples) fclose(handle->samples);
    munmap(handle->chips, sizeof(chips));
    memset(handle, 0xff, sizeof *handle); /* so that a use after closing crashes */
    free(handle);
}

libusb_device *libusb_get_device(libusb_device_handle *handle) { return &handle->device; }

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index, unsigned char *out, int size) {
    const char *strings[] = {"", handle->device.maker, handle->device.product, handle->device.serial};
    return snprintf((char *)out, size, "%s", strings[index & 3]);
}

int libusb_kernel_driver_active(libusb_device_handle *handle, int interface) { return setting("tv_driver", 0); }

int libusb_detach_kernel_driver(libusb_device_handle *handle, int interface) {
    if (!setting("tv_driver", 0)) return LIBUSB_ERROR_NOT_FOUND;
    clear("tv_driver");
    note("detach %s", handle->device.serial);
    return 0;
}

int libusb_claim_interface(libusb_device_handle *handle, int interface) {
    if (setting("tv_driver", 0) || setting("claimed", 0)) return LIBUSB_ERROR_BUSY;
    handle->claimed = 1;
    note("open %s", handle->device.serial);
    return 0;
}

int libusb_attach_kernel_driver(libusb_device_handle *handle, int interface) { return 0; }
int libusb_release_interface(libusb_device_handle *handle, int interface) { return 0; }
int libusb_reset_device(libusb_device_handle *handle) { return 0; }

/* The chips */

static unsigned char reversed(unsigned char byte) {
    unsigned char result = 0;
    for (int bit = 0; bit < 8; bit++) result |= (byte >> bit & 1) << (7 - bit);
    return result;
}

static int talk_to_tuner(libusb_device_handle *handle, int reading, unsigned char *data, int length) {
    unsigned char *tuner = handle->chips->tuner;
    tuner[0] = 0x96;                                                 /* its identity */
    tuner[2] = 0x40;                                                 /* the PLL is locked */
    tuner[4] = handle->device.tuner_address == R820T ? 0x28 : 0x18;  /* VCO centred; filter code 8 */
    for (int i = 0; reading && i < length; i++) data[i] = reversed(tuner[i & 31]);
    for (int i = 1; !reading && i < length; i++) tuner[(data[0] + i - 1) & 31] = data[i];
    return length;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t value,
                            uint16_t index, unsigned char *data, uint16_t length, unsigned int timeout) {
    if (!is_plugged_in(&handle->device)) return LIBUSB_ERROR_NO_DEVICE;
    int reading = type & LIBUSB_ENDPOINT_IN, block = index >> 8;
    if (reading) memset(data, 0, length);
    if (block == I2C_BLOCK)
        return value == handle->device.tuner_address ? talk_to_tuner(handle, reading, data, length) : LIBUSB_ERROR_PIPE;
    if (block != DEMOD_BLOCK && block != SYSTEM_BLOCK) return length;
    unsigned char *page = block == DEMOD_BLOCK ? handle->chips->demod[index & 15] : handle->chips->system;
    int first = block == DEMOD_BLOCK ? value >> 8 : value;
    for (int i = 0; i < length; i++)
        if (reading) data[i] = page[(first + i) & 255];
        else page[(first + i) & 255] = data[i];
    return length;
}

static double sample_rate(const chips *chips) {
    const unsigned char *r = chips->demod[1] + 0x9f;
    uint32_t ratio = r[0] << 24 | r[1] << 16 | r[2] << 8 | r[3];
    return 28.8e6 * (1 << 22) / (ratio | (ratio & 0x08000000) << 1);
}

/* In tenths of a dB, as librtlsdr counts them: the IF amplifier's code 8 adds nothing. */
static int tuner_gain(const chips *chips) {
    int gain = 35 * ((chips->tuner[0x0c] & 15) - 8);
    for (int i = 0; i <= (chips->tuner[0x05] & 15); i++) gain += LNA_STEPS[i];
    for (int i = 0; i <= (chips->tuner[0x07] & 15); i++) gain += MIXER_STEPS[i];
    return gain;
}

static int any_amplifier_is_automatic(const chips *chips) {
    return !(chips->tuner[0x05] & 0x10) || chips->tuner[0x07] & 0x10 || chips->tuner[0x0c] & 0x10;
}

/* The samples */

static void fill(libusb_device_handle *handle, unsigned char *buffer, int length) {
    int floats = setting("floats", 0), size = floats ? 4 : 1, gain = tuner_gain(handle->chips);
    unsigned char *raw = malloc(length * size);
    for (int have = 0; have < length;) {
        have += fread(raw + have * size, size, length - have, handle->samples);
        if (have < length) rewind(handle->samples);
    }
#define SAMPLE(i) (floats ? 128 * ((float *)raw)[i] : raw[i] - 127.5f)
    float scale = powf(10, (gain - setting("origin", 496)) / 200), sum = 1;
    if (any_amplifier_is_automatic(handle->chips)) { /* it holds the level, whatever was asked for */
        for (int i = 0; i < length; i++) sum += fabsf(SAMPLE(i));
        scale = 32 * length / sum;
    } else if (gain != handle->gain) {
        note("gain %d", handle->gain = gain);
    }
    for (int i = 0; i < length; i++) {
        float level = SAMPLE(i) * scale + 128;
        buffer[i] = level < 0 ? 0 : level > 255 ? 255 : level;
    }
    free(raw);
}

static void begin_streaming(libusb_device_handle *handle, int length) {
    handle->samples = control("samples", "rb");
    note("stream %d %.6f", length, handle->due = now());
}

static void keep_registers(const libusb_device_handle *handle) {
    FILE *copy = control("streamed.chips", "wb");
    fwrite(handle->chips, sizeof(chips), 1, copy);
    fclose(copy);
}

struct libusb_transfer *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct libusb_transfer)); }
/* One that is still in flight is left allocated, where a real libusb would go on to use freed memory. */
void libusb_free_transfer(struct libusb_transfer *transfer) {
    libusb_context *context = transfer && transfer->dev_handle ? transfer->dev_handle->device.context : NULL;
    for (int i = 0; context && i < context->count; i++)
        if (context->waiting[i] == transfer) return note("freed in flight");
    free(transfer);
}
unsigned char *libusb_dev_mem_alloc(libusb_device_handle *handle, size_t length) { return NULL; }
int libusb_dev_mem_free(libusb_device_handle *handle, unsigned char *buffer, size_t length) { return 0; }

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length,
                         int *transferred, unsigned int timeout) {
    return LIBUSB_ERROR_NOT_SUPPORTED; /* reading synchronously loses samples, so nothing should */
}

int libusb_submit_transfer(struct libusb_transfer *transfer) {
    libusb_context *context = transfer->dev_handle->device.context;
    if (context->count == MOST_TRANSFERS) return LIBUSB_ERROR_NO_MEM;
    if (!transfer->dev_handle->samples) begin_streaming(transfer->dev_handle, transfer->length);
    memset(transfer->buffer, 0, transfer->length); /* a callback that kept the buffer finds it gone */
    context->cancelled[context->count] = 0;
    context->waiting[context->count++] = transfer;
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer) {
    libusb_context *context = transfer->dev_handle->device.context;
    for (int i = 0; i < context->count; i++)
        if (context->waiting[i] == transfer && !context->cancelled[i]) {
            context->cancelled[i] = now() + setting("cancel_ms", 0) / 1e3;
            return 0;
        }
    return LIBUSB_ERROR_NOT_FOUND;
}

static void complete(libusb_context *context, int place, enum libusb_transfer_status status) {
    struct libusb_transfer *transfer = context->waiting[place];
    for (context->count--; place < context->count; place++) {
        context->waiting[place] = context->waiting[place + 1];
        context->cancelled[place] = context->cancelled[place + 1];
    }
    transfer->status = status;
    transfer->actual_length = status == LIBUSB_TRANSFER_COMPLETED ? transfer->length : 0;
    transfer->callback(transfer);
}

/* One look at the bus. Returns whether a transfer ended. */
static int poll_bus(libusb_context *context) {
    int ended = 0;
    for (int i = context->count; i--;)
        if (context->cancelled[i] && context->cancelled[i] <= now() && ++ended)
            complete(context, i, LIBUSB_TRANSFER_CANCELLED);
    if (ended || !context->count || context->cancelled[0]) return ended;
    struct libusb_transfer *next = context->waiting[0];
    libusb_device_handle *handle = next->dev_handle;
    int fault = setting("fault", 0), gone = !is_plugged_in(&handle->device);
    if (fault) clear("fault");
    if (fault == LOSE) handle->losing = LOST_BUFFERS;
    else if (fault) handle->fault = fault;
    while (handle->fault == STUCK) sleep(1);
    if (gone || handle->fault == READ_ERROR) {
        while (context->count) complete(context, 0, gone ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_ERROR);
        return 1;
    }
    double due = handle->due + next->length / 2 / sample_rate(handle->chips) / setting("speed", 1);
    if (handle->fault == HANG || now() < due) return 0;
    if (!ftell(handle->samples)) keep_registers(handle);
    handle->due = due;
    fill(handle, next->buffer, next->length);
    if (handle->losing) handle->losing--;
    else complete(context, 0, LIBUSB_TRANSFER_COMPLETED);
    return 1;
}

/* As in libusb, `completed` is looked at only on the way in. */
int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *wait, int *completed) {
    double deadline = completed && *completed ? 0 : now() + wait->tv_sec + wait->tv_usec / 1e6;
    while (!poll_bus(context ? context : &default_context) && now() < deadline) usleep(2000);
    return 0;
}
