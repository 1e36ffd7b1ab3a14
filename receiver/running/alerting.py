"""A configuration's destinations and rules."""

import logging
from collections.abc import Callable

from decode.events.event import NOTIFIED
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import SILENCE
from receiver.outputs.alerts.notifier import Notifier
from receiver.outputs.alerts.rules import MOST_CHARACTERS, MOST_RULES, Rule
from receiver.outputs.alerts.secrets import lines_in, urls_in
from receiver.outputs.alerts.silence import FewestAircraft, Silence
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)


def _rules(config: Config, station: Station) -> list[Rule]:
    name, settings = config.name_of("watch"), station.settings
    texts: list[str] = []
    for given in config.watch:
        with config.excusing("watch"):
            if given.startswith("@"):
                lines = lines_in(given[1:], name, "rule", 4 * MOST_RULES * MOST_CHARACTERS)
                texts += [line.partition("#")[0].strip('" \t') for line in lines]
            else:
                texts.append(given)
    with config.excusing("watch"):
        if len(texts) > MOST_RULES:
            raise ReceiverError(f"{name} takes at most {MOST_RULES:,} rules")
    rules = []
    for text in dict.fromkeys(texts[:MOST_RULES]):
        with config.excusing("watch"):
            try:
                rule = Rule(text).as_meant(settings)
            except ValueError as error:
                raise ReceiverError(f"{name} {text[:60]}: {error}") from None
            if why := rule.why_never(settings):
                raise ReceiverError(f"{name} {rule.text} can never match: {why}")
            for doubt in rule.doubts(settings):
                log.warning("%s %s: %s", name, rule.text, doubt)
            rules.append(rule)
    return rules


def open_alerts(
    config: Config,
    station: Station,
    ledger: Ledger,
    fewest: FewestAircraft | None,
    keep: Callable[[Output], object],
) -> Notifier:
    rules = _rules(config, station)
    notifier = Notifier(station, ledger, config.notify_on, rules)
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
    idle = {"watch": rules and not config.mqtt, "notify_on": config.notify_on != NOTIFIED}
    for option in [name for name, is_idle in idle.items() if is_idle and not config.notify][:1]:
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
