// A SoapySDR module with the settings of SDRplay's, whose own needs a closed library.
// It sends silence, and appends each setting to $RADIO_DIR/log.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <cstring>
#include <fstream>
#include <map>
#include <unistd.h>

using namespace SoapySDR;
using std::string;

class Sdrplay : public Device {
    std::map<string, double> values{{"IFGR", 40}, {"RFGR", 4}, {"filter", 1536000}};

    void set(const string &name, double value) {
        std::ofstream(string(getenv("RADIO_DIR")) + "/log", std::ios::app) << name << ' ' << long(values[name] = value) << '\n';
    }

public:
    std::vector<string> listGains(int, size_t) const override { return {"IFGR", "RFGR"}; }
    Range getGainRange(int, size_t, const string &name) const override { return name == "IFGR" ? Range(20, 59) : Range(0, 9); }
    void setGain(int, size_t, const string &name, double value) override { set(name, value); }
    double getGain(int, size_t, const string &name) const override { return values.at(name); }
    void setBandwidth(int, size_t, double hertz) override { hertz > 8e6 ? log(SOAPY_SDR_ERROR, "no such filter") : set("filter", hertz); }
    double getBandwidth(int, size_t) const override { return values.at("filter"); }
    RangeList getSampleRateRange(int, size_t) const override { return {Range(2e6, 10e6)}; }
    void setSampleRate(int, size_t, double rate) override { set("rate", rate); }
    double getSampleRate(int, size_t) const override { return values.at("rate"); }
    void writeSetting(const string &key, const string &text) override { if (key == "biasT_ctrl") set("bias", text == "true"); }
    string readSetting(const string &key) const override { return key != "biasT_ctrl" ? "" : values.at("bias") ? "true" : "false"; }
    Stream *setupStream(int, const string &, const std::vector<size_t> &, const Kwargs &) override { return (Stream *)this; }
    int activateStream(Stream *, int, long long, size_t) override { return set("start", 1), 0; }

    int readStream(Stream *, void *const *buffers, size_t count, int &, long long &, long) override {
        usleep(1e6 * count / values["rate"]);
        memset(buffers[0], 0, 8 * count);
        return count;
    }
};

static Registry registered(
    "sdrplay", [](const Kwargs &) { return KwargsList{{{"serial", "C1"}}}; },
    [](const Kwargs &) -> Device * { return new Sdrplay; }, SOAPY_SDR_ABI_VERSION);
