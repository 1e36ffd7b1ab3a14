"""Any SoapySDR radio. A module ignores what it cannot do, so each setting is read back."""

import ctypes
import math
import threading
from ctypes import byref, c_double, c_int, c_size_t, c_void_p

import numpy as np

from demod.frame import RATES
from receiver.errors import ReceiverError
from receiver.sources.live.libsoapy import PACKAGES, load_soapy, warn_once
from receiver.sources.live.soapy_gain import HackrfGain, Ranges, SdrplayGain, stages_of
from receiver.sources.live.tuner import BUFFER_BYTES, SOAPY, Deliver, Tuning
from receiver.sources.samples.resample import HIGHEST_RATE, LOWEST_RATE, Resampler
from receiver.stream import MODE_S_HZ

RX, TIMEOUT, OVERFLOW = 1, -1, -4
WAIT_US = 100_000
USUAL_FILTER_HZ, SDRPLAY_FILTER_HZ = 3e6, 5e6  # as readsb sets them
# Of RTL-SDR and Airspy, HackRF, bladeRF, and SDRplay.
_BIAS_TEE_KEYS = ("biastee", "bias_tx", "biastee_rx", "biasT_ctrl")


def choose_rate(ranges: list[tuple[float, float, float]], wanted: float) -> float:
    """The radio's lowest rate that is at least the one wanted, or else its highest."""
    nearest = []
    for lowest, highest, step in ranges:
        rate = max(wanted, lowest)
        if step:
            rate = lowest + step * math.ceil((rate - lowest) / step - 1e-9)
        if LOWEST_RATE <= min(rate, highest) <= HIGHEST_RATE:
            nearest.append(min(rate, highest))
    if not nearest:
        raise ReceiverError("the radio has no sample rate from 2 to 20 MS/s")
    return min((rate for rate in nearest if rate >= wanted), default=max(nearest))


class SoapyOpener:
    """Takes the one radio that matches, and ever after only the radio with its serial."""

    def __init__(self, arguments: str) -> None:
        self._name, self._arguments = SOAPY + arguments, arguments

    def __call__(self, tuning: Tuning) -> "SoapyRadio":
        radios = load_soapy().radios(self._arguments)
        if len(radios) > 1:
            listed = "; ".join(
                ",".join(f"{key}={radio[key]}" for key in ("driver", "serial") if key in radio)
                for radio in radios
            )
            raise ReceiverError(f"several radios match {self._name}. Name one of these: {listed}")
        if radios and radios[0].get("serial") and "serial=" not in self._arguments:
            self._arguments = f"{self._arguments},serial={radios[0]['serial']}".lstrip(",")
        return SoapyRadio(self._name, self._arguments, tuning)


class SoapyRadio:
    def __init__(self, name: str, arguments: str, tuning: Tuning) -> None:
        self.name, self._api, self._tuning = name, load_soapy(), tuning
        self._cancelled = threading.Event()
        self._stream: int | None = None
        self._gain_db: float | None = None
        self._bias_tee = tuning.bias_tee
        asked = dict(word.strip().partition("=")[::2] for word in arguments.split(","))
        for key in asked.keys() & _BIAS_TEE_KEYS:
            self._bias_tee = self._bias_tee or asked[key] == "true"
        self._device = self._api.makeStrArgs(arguments.encode(errors="replace"))
        if not self._device:
            remedy = f"Check that it is plugged in and free, and run {PACKAGES}"
            raise ReceiverError(f"cannot open {self.name}: {self._api.cause()}. {remedy}")
        self._channel = self._device, RX, 0
        try:
            self._tune(tuning)
            self._set_up_stream()
        except ReceiverError:
            self.close()
            raise

    def _set(self, name: str, what: str, *values: object) -> None:
        if getattr(self._api, name)(*self._channel, *values):
            raise ReceiverError(f"cannot set the {what} of {self.name}: {self._api.cause()}")

    def _tune(self, tuning: Tuning) -> None:
        api, count = self._api, c_size_t()
        listed = api.getSampleRateRange(*self._channel, byref(count))
        ranges = [(each.minimum, each.maximum, each.step) for each in listed[: count.value]]
        api.free(listed)
        self._set("setSampleRate", "rate", choose_rate(ranges, tuning.rate))
        self._own_rate = round(api.getSampleRate(*self._channel))
        self._resampler = Resampler(self._own_rate, 0.0)
        self.rate: float = self._resampler.rate
        self._set("setFrequency", "frequency", MODE_S_HZ, None)
        if tuning.ppm is not None:  # after tuning, which resets it in some modules
            self._set("setFrequencyCorrection", "crystal's error", tuning.ppm)
            if round(api.getFrequencyCorrection(*self._channel)) != tuning.ppm:
                warn_once(f"--ppm has no effect on {self.name}.")
        self._set("setGainMode", "gain mode", False)
        self._ranges = self._gain_ranges()
        self._stages, gains = stages_of(self._ranges), api.getGainRange(*self._channel)
        whole = range(math.ceil(gains.minimum), math.ceil(gains.maximum))
        own_steps = [*map(float, whole), round(gains.maximum, 1)]
        self.gains_db = self._stages.steps if self._stages else own_steps
        self._set_filter(tuning)
        if self._bias_tee is not None and not self._set_bias_tee(self._bias_tee) and self._bias_tee:
            warn_once(f"The bias tee may be off: {self.name} does not report one.")
        hardware = api.text(api.getHardwareKey(self._device))
        self.model = f"{hardware} through SoapySDR, at {self._own_rate / 1e6:g} MS/s"

    def _gain_ranges(self) -> Ranges:
        api, count = self._api, c_size_t()
        listed = api.listGains(*self._channel, byref(count))
        names = [api.text(pointer) for pointer in listed[: count.value]]
        api.free(listed)
        ranges = {name: api.getGainElementRange(*self._channel, name.encode()) for name in names}
        return {name: (each.minimum, each.maximum) for name, each in ranges.items()}

    def _set_filter(self, tuning: Tuning) -> None:
        if wanted := tuning.bandwidth_hz:
            self._set("setBandwidth", "bandwidth", wanted)
            if not (actual := self._api.getBandwidth(*self._channel)):
                warn_once(f"--bandwidth has no effect on {self.name}.")
            elif abs(actual / wanted - 1) > 0.1:
                warn_once(f"--bandwidth: {self.name} has taken {actual / 1e6:g} MHz.")
        elif tuning.like_readsb or 0 < self._api.getBandwidth(*self._channel) < self.rate:
            is_sdrplay = isinstance(self._stages, SdrplayGain)
            self._set(
                "setBandwidth", "bandwidth", SDRPLAY_FILTER_HZ if is_sdrplay else USUAL_FILTER_HZ
            )

    def _set_bias_tee(self, on: bool) -> bool:
        """Whether it now reads so. A module ignores or refuses a key that is not its own."""
        api, value, keys = self._api, "true" if on else "false", map(str.encode, _BIAS_TEE_KEYS)
        readings = []
        for key in keys:
            api.writeSetting(self._device, key, value.encode())
            readings.append(api.text(api.readSetting(self._device, key)))
        return value in readings

    def _set_up_stream(self) -> None:
        api = self._api
        native = api.text(api.getNativeStreamFormat(*self._channel, byref(c_double())))
        self._in_bytes = native == "CS8" and self._own_rate in RATES
        form = b"CS8" if self._in_bytes else b"CF32"
        self._stream = api.setupStream(self._device, RX, form, None, 0, None)
        if not self._stream:
            raise ReceiverError(f"cannot stream from {self.name}: {api.cause()}")

    def set_gain(self, gain_db: float) -> float:
        api, stages, self._gain_db = self._api, self._stages, gain_db
        if not stages:
            self._set("setGain", "gain", gain_db)
        elements = (stages.elements(gain_db) if stages else {}) | dict(self._tuning.gain_elements)
        for name, value in elements.items():
            if name not in self._ranges:
                warn_once(f"{self.name} has no gain {name}, only {', '.join(self._ranges)}.")
                continue
            # HackRF's module crashes as it reports a value that its library has refused.
            least, most = self._ranges[name]
            if not least <= value <= most:
                warn_once(f"The gain {name} of {self.name} is from {least:g} to {most:g}.")
            self._set("setGainElement", f"{name} gain", name.encode(), min(max(value, least), most))
        if not stages:
            return round(float(api.getGain(*self._channel)), 1)
        return stages.total(
            {n: api.getGainElement(*self._channel, n.encode()) for n in self._ranges}
        )

    def stream(self, deliver: Deliver) -> None:
        if self._api.activateStream(self._device, self._stream, 0, 0, 0):
            raise ReceiverError(f"its stream will not start: {self._api.cause()}")
        try:
            if isinstance(self._stages, HackrfGain) and self._gain_db is not None:
                self.set_gain(self._gain_db)  # its module switches the amplifier only now
            self._read(deliver)
        finally:
            self._api.deactivateStream(self._device, self._stream, 0, 0)

    def _read(self, deliver: Deliver) -> None:
        """Reads once before it looks for a cancellation: a stream not yet begun may not stop."""
        flags, time_ns, size = c_int(), ctypes.c_longlong(), BUFFER_BYTES // 2
        buffer, have = np.empty((size, 2), np.uint8 if self._in_bytes else np.float32), 0
        while True:
            room = c_void_p(buffer[have:].ctypes.data)
            count = self._api.readStream(
                *(self._device, self._stream, byref(room), size - have),
                *(byref(flags), byref(time_ns), WAIT_US),
            )
            if self._cancelled.is_set():
                return
            if count < 0 and count not in (TIMEOUT, OVERFLOW):  # the clock finds what was lost
                raise ReceiverError(f"a read failed with SoapySDR error {count}")
            have += max(count, 0)
            if have == size:
                values, have = buffer.reshape(-1), 0
                deliver(values ^ 128 if self._in_bytes else self._resampler.feed(values.copy()))

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        if self._bias_tee:
            self._set_bias_tee(False)
        if self._stream:
            self._api.closeStream(self._device, self._stream)
        self._api.unmake(self._device)
