"""From options to outputs and inputs. Each is imported only if wanted, to keep the start quick."""

import contextlib
from argparse import Namespace
from typing import TYPE_CHECKING, TypeVar

from receiver.cli.extras import Extras
from receiver.cli.options import USUAL_HTTP_PORT, USUAL_PORTS
from receiver.formats import avr, beast
from receiver.outputs.lines import Frames, Records
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.pipeline.station import Station
from receiver.pipeline.updates import Beside
from receiver.stream import Source
from receiver.system.address import CONNECT_SECONDS, Address

if TYPE_CHECKING:
    from receiver.outputs.documents.catalogue import Documents
    from receiver.outputs.net.protocols import FeedProtocol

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
        if _takes_in(options):
            self._open_inputs(source)
        if _sends_on_network(options):
            self._open_network()
        if options.write_json:
            from receiver.outputs.documents.folder import JsonFolder

            self._keep(JsonFolder(options.write_json, self._open_documents()))
        if options.log_dir:
            from receiver.outputs.hourly_log import HourlyLog

            self._keep(HourlyLog(options.log_dir, may_block=not source.paced))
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
            return Avr(station)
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
                HttpServer(address, network, self._station, self._open_documents())
            ).url
        attempts = [
            self._keep(Feed("push", self._protocol(push.feed, push.uuid), network, health)).push(
                push.addresses, quietly=push.quietly
            )
            for push in options.push or ()
        ]
        for tried in attempts:  # so that a replay does not begin without them
            tried.wait(CONNECT_SECONDS + 1)
