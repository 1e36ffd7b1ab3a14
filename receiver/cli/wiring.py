"""From options to outputs. Each is imported only if it is wanted, to keep the start quick."""

import contextlib
from argparse import Namespace
from typing import TypeVar

from receiver.cli.options import USUAL_HTTP_PORT, USUAL_PORTS
from receiver.formats import avr, beast
from receiver.outputs.lines import Frames, Records
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.pipeline.station import Station
from receiver.system.address import Address

AnOutput = TypeVar("AnOutput", bound=Output)
FRAME_STYLES = {"avr": avr.timed, "beast": beast.encode}


def http_port(options: Namespace) -> int | None:
    port: int | None = options.http_port
    return USUAL_HTTP_PORT if port is None and options.web else port


def feed_ports(options: Namespace) -> dict[str, int]:
    named = {
        feed: port for feed in USUAL_PORTS if (port := getattr(options, f"{feed}_port")) is not None
    }
    return (USUAL_PORTS if options.net else {}) | named


def uses_network(options: Namespace) -> bool:
    return http_port(options) is not None or bool(feed_ports(options) or options.push)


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
    """Opens the outputs, and leaves their closing to the stack."""

    def __init__(
        self, options: Namespace, station: Station, stack: contextlib.ExitStack, *, live: bool
    ) -> None:
        self.outputs: list[Output] = []
        self._stack = stack
        self._url: str | None = None
        if uses_network(options):
            self._open_network(options, station)
        if options.write_json:
            from receiver.outputs.json_files import JsonFiles

            self._keep(JsonFiles(options.write_json, station))
        if options.output == "table":
            from receiver.outputs.table import TerminalTable

            self._keep(TerminalTable(station, self._url))
        else:
            self._keep(
                to_stdout(
                    options.output, options.show or "targets", options.layout, may_block=not live
                )
            )

    def _keep(self, output: AnOutput) -> AnOutput:
        self._stack.callback(output.close)
        self.outputs.append(output)
        return output

    def _open_network(self, options: Namespace, station: Station) -> None:
        from receiver.outputs.net.feeds import FEED_FORMATS, Feed
        from receiver.outputs.net.loop import NetworkThread

        network = self._stack.enter_context(contextlib.closing(NetworkThread()))
        for feed, port in feed_ports(options).items():
            self._keep(Feed(feed, FEED_FORMATS[feed], network, station)).serve(
                Address(options.bind, port)
            )
        if (page_port := http_port(options)) is not None:
            from receiver.outputs.net.http import HttpServer

            self._url = self._keep(
                HttpServer(Address(options.bind, page_port), network, station)
            ).url
        if options.push:
            self._keep(Feed("push", FEED_FORMATS["beast"], network, station)).push(options.push)
