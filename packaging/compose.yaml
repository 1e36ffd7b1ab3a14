# Add one of these services, and the volume, to your own Compose file.
services:
  # Beside ultrafeeder, in the same Compose project.
  intent1090:
    build: { context: .., dockerfile: Containerfile }
    restart: unless-stopped
    ports: ["8090:8080"]
    volumes: ["intent1090:/data"]
    environment:
      # Its 30005 has the UAT aircraft too, if it reads dump978. MLAT results come on 31005.
      INTENT1090_CONNECT: ultrafeeder=ultrafeeder:30005 mlat=ultrafeeder:31005
      # INTENT1090_LAT: 52.3
      # INTENT1090_LON: 4.8
      # INTENT1090_NOTIFY: ntfys://ntfy.example/my-topic
      # INTENT1090_PUBLIC_URL: http://raspberrypi.local:8090/

  # With the dongle: docker compose up -d dongle
  dongle:
    profiles: [dongle]
    build: { context: .., dockerfile: Containerfile }
    restart: unless-stopped
    ports: ["8090:8080", "30005:30005"]
    # The folder and the rule, so that a dongle which is plugged in again can be opened.
    volumes: ["intent1090:/data", "/dev/bus/usb:/dev/bus/usb"]
    device_cgroup_rules: ["c 189:* rwm"]
    environment:
      INTENT1090_BEAST_PORT: 30005

volumes:
  intent1090:
