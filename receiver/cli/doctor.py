"""The doctor command."""

import itertools
from collections.abc import Iterator

from receiver.cli.feed_trial import try_feeds
from receiver.cli.logs import StderrLog
from receiver.config import Config
from receiver.outputs import text
from receiver.outputs.alerts.secrets import urls_in
from receiver.outputs.stdout import Stdout
from receiver.sources.live.doctor import FAULT, GOOD, Finding, examine
from receiver.system.optional import require_extra
from receiver.views.words import printable


def _test_messages(config: Config) -> Iterator[Finding]:
    for number, url in enumerate(urls_in(config.notify, config.name_of("notify")), 1):
        from receiver.outputs.alerts.outbox import Outcome
        from receiver.outputs.alerts.service import Destination

        destination = Destination(url, number)
        text = "This is a test message from intent1090 doctor."
        if destination.send("intent1090: test", text) is Outcome.SENT:
            yield Finding(GOOD, "notify", f"a test message was sent to {destination.name}")
        else:
            remedy = "Check the URL, its token and the network"
            yield Finding(
                FAULT, "notify", f"cannot send to {destination.name}: {destination.cause}", remedy
            )
    if config.mqtt:
        require_extra("notify", "--mqtt")
        from receiver.outputs.alerts.broker import Broker, try_broker
        from receiver.running.alerting import broker_url

        broker = Broker.of(broker_url(config))
        if cause := try_broker(broker):
            remedy = "Check the broker's address, the user and password, and what that user may do"
            yield Finding(FAULT, "MQTT", f"cannot publish at {broker.address}: {cause}", remedy)
        else:
            yield Finding(GOOD, "MQTT", f"a test message was published to {broker.prefix}/test")


def doctor(config: Config, _stderr: StderrLog) -> int:
    stdout, status = Stdout(may_block=True), 0
    seconds = config.seconds or 0
    radio = () if config.addresses else examine(config.device, config.tuning, seconds)
    feeds = try_feeds([*config.addresses, *config.uat_in], config.feed_names, seconds)
    for finding in itertools.chain(_test_messages(config), feeds, radio):
        lines = [f"{finding.verdict:<5} {finding.subject:<12} {printable(finding.seen)}"]
        if finding.remedy:
            lines.append(f"{'':<18} → {finding.remedy}")
        stdout.write([text.encode(line) for line in lines])
        status |= finding.verdict == FAULT
    return status
