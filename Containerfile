# docs/container.md says how to run it, and how far it has been tried.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates gcc libc6-dev python3-dev python3-venv
COPY . /source
RUN python3 -m venv /opt/intent1090 \
    && INTENT1090_COMPILE=1 /opt/intent1090/bin/pip install --no-cache-dir '/source[map,notify]'

FROM ${BASE}
# gcc links the demodulator for the CPU that runs it, which may not be the one that built the image.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates gcc libc6-dev libusb-1.0-0 python3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 1090 --groups plugdev --home-dir /data intent1090 \
    && install -d -o intent1090 -g intent1090 /data
COPY --from=build /opt/intent1090 /opt/intent1090
COPY packaging/container-start packaging/container-health /usr/local/bin/
ENV PATH=/opt/intent1090/bin:/usr/local/bin:/usr/bin:/bin \
    NUMBA_CACHE_DIR=/data/kernels \
    INTENT1090_STATE_DIR=/data \
    INTENT1090_BIND=0.0.0.0 \
    INTENT1090_HTTP_PORT=8080 \
    INTENT1090_OUTPUT=none \
    INTENT1090_RATE=2.4 \
    INTENT1090_GAIN=auto
USER intent1090
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=5m CMD ["container-health"]
CMD ["container-start"]
