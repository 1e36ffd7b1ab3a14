"""A configuration's destinations and rules."""

import logging
from collections.abc import Callable

from decode.events.event import NOTIFIED
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import SILENCE
from receiver.outputs.alerts.notifier import Notifier
from receiver.outputs.alerts.rules import MOST_RULES, Rule
from receiver.outputs.alerts.secrets import urls_in
from receiver.outputs.alerts.silence import FewestAircraft, Silence
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)


def _rules(config: Config, station: Station) -> list[Rule]:
    rules, name = [], config.name_of("watch")
    with config.excusing("watch"):
        if len(config.watch) > MOST_RULES:
            raise ReceiverError(f"{name} takes at most {MOST_RULES:,} rules")
    for rule in map(Rule, config.watch[:MOST_RULES]):
        with config.excusing("watch"):
            if why := rule.why_never(station.settings):
                raise ReceiverError(f"{name} {rule.text} can never match: {why}")
            if rule.lacks_registrations(station.settings):
                log.warning("%s %s: with no --db-file, only a callsign can match.", name, rule.text)
            rules.append(rule)
    return rules


def open_alerts(
    config: Config,
    station: Station,
    ledger: Ledger,
    fewest: FewestAircraft | None,
    keep: Callable[[Output], object],
) -> Notifier:
    rules, notifier = _rules(config, station), Notifier(station, ledger, config.notify_on)
    if config.mqtt:
        with config.excusing("mqtt"):
            require_extra("notify", "--mqtt")
            from receiver.outputs.alerts.broker import Broker
            from receiver.outputs.alerts.mqtt import Mqtt

            source = (
                config.command,
                config.device,
                next(iter(config.addresses), None),
                config.state_dir,
            )
            mqtt = Mqtt(Broker.of(broker_url(config)), station, ledger, repr(source))
            keep(mqtt)
            notifier.brokers.append(mqtt.outbox)
    keep(notifier)
    for given in config.notify:
        urls = []
        with config.excusing("notify"):
            urls = urls_in([given], config.name_of("notify"))
        for url in urls:
            with config.excusing("notify"):
                notifier.add_phone(url)
    if config.notify:
        notifier.rules = rules
    elif rules or config.notify_on != NOTIFIED:
        option = "watch" if rules else "notify_on"
        if config.command not in ("replay", "demo") or option not in config.origins:
            log.warning("%s has no effect without --notify.", config.name_of(option))
    if SILENCE in config.notify_on and config.notify and config.command in ("live", "connect"):
        notifier.silence = Silence(station, ledger, fewest)
    notifier.pass_on_the_unclaimed()
    return notifier


def broker_url(config: Config) -> str:
    first, *others = urls_in([config.mqtt or ""], name := config.name_of("mqtt"))
    if others:
        log.warning("%s takes one broker. Only the first of its %s is used.", name, 1 + len(others))
    return first
