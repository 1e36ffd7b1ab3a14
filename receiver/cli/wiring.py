"""From options to outputs and inputs. Each is imported only if wanted, to keep the start quick."""

import contextlib
import logging
from argparse import Namespace
from typing import TYPE_CHECKING, TypeVar

from receiver.cli.extras import Extras
from receiver.cli.options import USUAL_HTTP_PORT, USUAL_PORTS
from receiver.cli.settings import overrides_of
from receiver.errors import ReceiverError
from receiver.formats import avr, beast
from receiver.outputs.alerts.secrets import urls_in
from receiver.outputs.lines import Frames, Records
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.pipeline.station import Station
from receiver.pipeline.updates import Beside
from receiver.stream import Source
from receiver.system.address import CONNECT_SECONDS, Address
from receiver.system.optional import require_extra

if TYPE_CHECKING:
    from receiver.outputs.documents.catalogue import Documents
    from receiver.outputs.net.protocols import FeedProtocol
    from receiver.outputs.store.reading import Reader

log = logging.getLogger(__name__)

AnOutput = TypeVar("AnOutput", bound=Output)
FRAME_STYLES = {"avr": avr.timed, "beast": beast.encode}


def http_port(options: Namespace) -> int | None:
    port: int | None = options.http_port
    return USUAL_HTTP_PORT if port is None and options.web else port


def _feed_ports(options: Namespace) -> list[tuple[str, int]]:
    named = {
        feed: port for feed in USUAL_PORTS if (port := getattr(options, f"{feed}_port")) is not None
    }
    return [*((USUAL_PORTS if options.net else {}) | named).items(), *options.extras.ports]


def _sends_on_network(options: Namespace) -> bool:
    return http_port(options) is not None or bool(_feed_ports(options) or options.push)


def _takes_in(options: Namespace) -> bool:
    return bool(options.beast_in_port or options.avr_in_port or options.extras.pulls)


def is_served(options: Namespace) -> bool:
    """Whether another program is meant to follow the run as it goes."""
    return _sends_on_network(options) or _takes_in(options) or bool(options.write_json)


def to_stdout(style: str, show: str, reading: str, *, may_block: bool) -> Output:
    if style == "none":
        return Output()
    stdout = Stdout(may_block=may_block)
    return (
        Frames(FRAME_STYLES[style], stdout)
        if style in FRAME_STYLES
        else Records(style, show, reading, stdout)
    )


class Wiring:
    """Opens the outputs and inputs, and leaves their closing to the stack."""

    def __init__(
        self, options: Namespace, station: Station, stack: contextlib.ExitStack, source: Source
    ) -> None:
        self.outputs: list[Output] = []
        self.beside: Beside | None = None
        self._options, self._station, self._stack = options, station, stack
        self._extras: Extras = options.extras
        self._url: str | None = None
        self._documents: Documents | None = None
        self._store: Reader | None = None
        self._open_alerts()  # before the store, which hurries to keep what was announced
        if options.state_dir:
            self._open_store(is_live=source.live)
        if _takes_in(options):
            self._open_inputs(source)
        if _sends_on_network(options):
            self._open_network()
        if options.write_json or self._extras.prom_file:
            from receiver.outputs.documents.folder import JsonFolder

            documents, prom_file = self._open_documents(), self._extras.prom_file
            self._keep(JsonFolder(options.write_json, prom_file, documents, station.health))
        if options.log_dir:
            from receiver.outputs.hourly_log import HourlyLog

            self._keep(HourlyLog(options.log_dir, station, may_block=not source.paced))
        if options.output == "table":
            from receiver.outputs.table import TerminalTable

            self._keep(TerminalTable(station, self._url))
        else:
            show = options.show or "targets"
            self._keep(to_stdout(options.output, show, options.layout, may_block=not source.live))

    def _keep(self, output: AnOutput) -> AnOutput:
        self._stack.callback(output.close)
        self.outputs.append(output)
        return output

    def _open_documents(self) -> "Documents":
        from receiver.outputs.documents.catalogue import Documents

        self._documents = self._documents or self._keep(
            Documents(self._station, self._extras.json_seconds, self._extras.outline_hours)
        )
        return self._documents

    def _open_alerts(self) -> None:
        options = self._options
        if options.notify:
            from receiver.outputs.alerts.notifier import Notifier

            urls, kinds = urls_in(options.notify, "--notify"), options.notify_on
            self._keep(Notifier(urls, kinds, options.watch or [], self._station))
        elif options.watch and options.command not in ("replay", "demo"):
            log.warning("--watch has no effect without --notify.")
        if options.mqtt:
            require_extra("notify", "--mqtt")
            from receiver.outputs.alerts.mqtt import Broker, Mqtt

            self._keep(Mqtt(Broker.of(urls_in([options.mqtt], "--mqtt")[0]), self._station))

    def _open_store(self, *, is_live: bool) -> None:
        from receiver.outputs.documents.traces import Traces
        from receiver.outputs.store.store import Store

        options, station, documents = self._options, self._station, self._open_documents()
        try:
            store = Store(
                options.state_dir, options.keep_days, station, documents.coverage, is_live=is_live
            )
        except ReceiverError as error:
            if not self._extras.as_readsb:
                raise
            log.warning("%s. Going on without a store.", error)
            return
        self._store = self._keep(store).reader
        if options.command == "replay":
            from receiver.sources.replay import files_of, read_ahead

            paths = files_of(options.files)
            store.expect(paths, read_ahead(paths, options.effort, overrides_of(options)))
        documents.traces = Traces(station, self._store.legs)

    def _open_inputs(self, source: Source) -> None:
        from receiver.sources.clock.duplicates import Duplicates
        from receiver.sources.net.feed import Feed
        from receiver.sources.net.inputs import ALONE, BESIDE_A_RADIO, Inputs

        options = self._options
        duplicates = source.duplicates if isinstance(source, Feed) else Duplicates()
        rate = ALONE if options.command == "connect" else BESIDE_A_RADIO
        inputs = Inputs(self._station.health, rate, duplicates)
        self._stack.callback(inputs.close)
        for feed, name in (("beast", "Beast"), ("avr", "AVR")):
            for port in getattr(options, f"{feed}_in_port") or ():
                inputs.listen(Address(options.bind, port), name, f"--{feed}-in-port")
        for pull in self._extras.pulls:
            inputs.dial(pull.addresses, quietly=pull.quietly)
        self.beside = inputs.beside

    def _protocol(self, feed: str, uuid: str | None = None) -> "FeedProtocol":
        from receiver.outputs.net.protocols import Avr, Beast, Sbs
        from receiver.outputs.net.thinning import Thinner

        station, extras = self._station, self._extras
        if feed == "avr":
            return Avr(station, is_stamped=extras.stamps_avr)
        if feed == "sbs":
            return Sbs(station, forward_mlat=extras.forward_mlat_sbs, in_utc=extras.as_readsb)
        thinner = Thinner(extras.thinning_seconds, for_mlat=extras.thinning_for_mlat)
        return Beast(
            station,
            forward_mlat=self._options.forward_mlat,
            thinner=thinner if feed == "reduced" else None,
            uuid=uuid,
            mode_ac_on_request=extras.mode_ac_on_request,
        )

    def _open_network(self) -> None:
        from receiver.outputs.net.feeds import Feed
        from receiver.outputs.net.loop import NetworkThread

        options, health = self._options, self._station.health
        network = self._stack.enter_context(contextlib.closing(NetworkThread()))
        for name, port in _feed_ports(options):
            feed = self._keep(Feed(name, self._protocol(name), network, health))
            feed.serve(
                Address(options.bind, port),
                "its option" if options.extras.ports else f"--{name}-port",
            )
        if (page_port := http_port(options)) is not None:
            from receiver.outputs.net.http import HttpServer

            address = Address(options.bind, page_port)
            self._url = self._keep(
                HttpServer(address, network, self._station, self._open_documents(), self._store)
            ).url
        attempts = [
            self._keep(Feed("push", self._protocol(push.feed, push.uuid), network, health)).push(
                push.addresses, quietly=push.quietly
            )
            for push in options.push or ()
        ]
        for tried in attempts:  # so that a replay does not begin without them
            tried.wait(CONNECT_SECONDS + 1)
