"""A configuration's outputs and inputs. Each is imported only if wanted, for a quick start."""

import contextlib
import logging
import os
from typing import TYPE_CHECKING, TypeVar

from decode.events.event import NOTIFIED
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.formats import avr, beast
from receiver.outputs.ledger import Ledger
from receiver.outputs.lines import Frames, Records
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.pipeline.batches import NetworkFrames
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch, Source
from receiver.system.address import CONNECT_SECONDS, Address

if TYPE_CHECKING:
    from receiver.outputs.alerts.notifier import Notifier
    from receiver.outputs.documents.catalogue import Documents
    from receiver.outputs.net.protocols import FeedProtocol
    from receiver.outputs.store.store import Store

log = logging.getLogger(__name__)

AnOutput = TypeVar("AnOutput", bound=Output)
FRAME_STYLES = {"avr": avr.timed, "beast": beast.encode}


def to_stdout(style: str, show: str, reading: str, *, may_block: bool) -> Output:
    if style == "none":
        return Output()
    stdout = Stdout(may_block=may_block)
    return (
        Frames(FRAME_STYLES[style], stdout)
        if style in FRAME_STYLES
        else Records(style, show, reading, stdout)
    )


def needs_of(config: Config) -> Needs:
    """What the station must work out for a configuration's outputs."""
    tracks = bool(config.state_dir) or config.page_port is not None
    flights = tracks or bool(config.notify or config.mqtt)
    prints_records = (config.output or "text") in ("text", "json", "csv")
    feeds = [*(name for name, _ in config.feed_ports), *(push.feed for push in config.push)]
    writes_documents = bool(config.write_json or config.prom_file)
    return Needs(
        messages=prints_records or writes_documents or "sbs" in feeds or "reduced" in feeds,
        events=flights or config.output == "table" or (prints_records and config.show == "events"),
        flights=flights,
        tracks=tracks,
        tick_seconds=1.0 if flights else None,
    )


class Wiring:
    """Makes the station, opens the outputs and inputs, and leaves their closing to the stack."""

    def __init__(
        self,
        config: Config,
        settings: Settings,
        needs: Needs,
        health: Health,
        stack: contextlib.ExitStack,
        source: Source,
    ) -> None:
        self.outputs: list[Output] = []
        self.network_frames: NetworkFrames | None = None
        self._config, self._stack, self._source = config, stack, source
        self._url: str | None = None
        self._url_for_others: str | None = None
        self._documents: Documents | None = None
        self._store: Store | None = None
        self._notifier: Notifier | None = None
        with config.using("state_dir"):
            self._open_store(health)
        unfinished = self._store.unfinished if self._store else None
        self.station = station = Station(health, settings, needs, unfinished=unfinished)
        self._start_store()
        self._open_alerts()
        for options, open_it in (
            (["bind"], self._open_inputs),
            (["bind"], self._open_network),
            (["write_json"], self._open_json),
        ):
            with config.using(*options):
                open_it()
        with config.excusing("log_dir"):
            self._open_log()
        if self._notifier:
            self._notifier.describer.page_url = config.public_url or self._url_for_others
            self._notifier.describer.has_past = self._store is not None
        if config.output == "table":
            from receiver.outputs.table import TerminalTable

            self.keep(TerminalTable(station, self._url))
        else:
            style, show = config.output or "text", config.show or "targets"
            self.keep(to_stdout(style, show, config.layout, may_block=not source.live))

    def keep(self, output: AnOutput) -> AnOutput:
        self._stack.callback(output.close)
        self.outputs.append(output)
        return output

    def dated(self, batch: Batch) -> Batch:
        """A batch with the epoch at which the store, if there is one, keeps undated frames."""
        return self._store.dated(batch) if self._store else batch

    def _open_documents(self) -> "Documents":
        from receiver.outputs.documents.catalogue import Documents

        self._documents = self._documents or self.keep(
            Documents(self.station, self._config.json_seconds, self._config.outline_hours)
        )
        return self._documents

    def _open_alerts(self) -> None:
        """They close before the store, and write before it, so that it keeps what they did."""
        config, store = self._config, self._store
        if not (config.notify or config.mqtt or config.watch or config.notify_on != NOTIFIED):
            return
        from receiver.running.alerting import open_alerts

        earlier, self.outputs = self.outputs, []
        ledger, fewest = (store.ledger, store.reader.fewest_aircraft) if store else (Ledger(), None)
        self._notifier = open_alerts(config, self.station, ledger, fewest, self.keep)
        self.outputs += earlier

    def _open_json(self) -> None:
        if (config := self._config).write_json or config.prom_file:
            from receiver.outputs.documents.folder import JsonFolder

            documents, health = self._open_documents(), self.station.health
            self.keep(JsonFolder(config.write_json, config.prom_file, documents, health))

    def _open_log(self) -> None:
        if folder := self._config.log_dir:
            from receiver.outputs.hourly_log import HourlyLog

            self.keep(HourlyLog(folder, may_block=not self._source.paced))

    def _open_store(self, health: Health) -> None:
        if not (folder := self._config.state_dir):
            for option in ("keep_days", "remeasure_since"):
                if getattr(self._config, option) is not None:
                    name = self._config.name_of(option)
                    log.warning("%s has no effect without --state-dir.", name)
            return
        from receiver.outputs.store.database import FILE_NAME
        from receiver.outputs.store.store import Store

        config, path = self._config, os.path.abspath(os.path.join(folder, FILE_NAME))
        is_new = not os.path.exists(path)
        try:
            store = Store(folder, config.keep_days, health, is_live=self._source.live)
        except ReceiverError as error:
            if not self._config.as_readsb:
                raise
            log.warning("%s. Going on without a store.", error)
            return
        self._store = store
        log.info("Beginning a new store, %s" if is_new else "Adding to the store %s", path)
        if self._source.live or config.remeasure_since is not None:
            from receiver.outputs.documents.ranges import review_ranges

            review_ranges(path, config.settings().shown_antenna, config.remeasure_since)

    def _start_store(self) -> None:
        if (store := self._store) is None:
            return
        from receiver.outputs.documents.traces import Traces

        config, station, documents = self._config, self.station, self._open_documents()
        self.keep(store).start(station, documents.coverage)
        if config.command == "replay":
            from receiver.sources.replay import files_of, read_ahead

            paths = files_of(list(config.files))
            store.expect(paths, read_ahead(paths, config.effort, config.overrides))
        documents.traces = Traces(station, store.reader.legs)

    def _open_inputs(self) -> None:
        if not self._config.takes_in:
            return
        from receiver.sources.clock.duplicates import Duplicates
        from receiver.sources.net.feed import Feed
        from receiver.sources.net.inputs import (
            ALONE,
            BESIDE_A_RADIO,
            MLAT_SBS,
            SATELLITE_SBS,
            SBS,
            UAT,
            Inputs,
        )

        config, source = self._config, self._source
        duplicates = source.duplicates if isinstance(source, Feed) else Duplicates()
        rate = ALONE if config.command == "connect" else BESIDE_A_RADIO
        inputs = Inputs(self.station.health, rate, duplicates)
        self._stack.callback(inputs.close)
        forms = {"beast": "Beast", "avr": "AVR", "uat": UAT, "sbs": SBS, "mlat": MLAT_SBS}
        forms["satellite"] = SATELLITE_SBS
        for feed, port in config.input_ports:
            option = config.name_of(f"{feed}_in_port")
            inputs.listen(Address(config.bind, port), forms[feed], option)
        for pull in config.all_pulls:
            name = config.feed_names.get(pull.addresses[0])
            inputs.dial(pull.addresses, forms[pull.feed], name, quietly=pull.quietly)
        self.network_frames = inputs.network_frames

    def _protocol(self, feed: str, uuid: str | None = None) -> "FeedProtocol":
        from receiver.outputs.net.protocols import Avr, Beast, Sbs
        from receiver.outputs.net.thinning import Reach, Thinner

        station, config = self.station, self._config
        if feed == "avr":
            return Avr(station, is_stamped=config.stamps_avr)
        reach = None
        if config.thinning_most_nm or config.thinning_most_ft:
            reach = Reach(config.antenna, config.thinning_most_nm, config.thinning_most_ft)
        thinner = Thinner(config.thinning_seconds, for_mlat=config.thinning_for_mlat, reach=reach)
        if feed == "sbs":
            return Sbs(
                station,
                forward_mlat=config.forward_mlat_sbs,
                in_utc=config.as_readsb,
                thinner=thinner if config.thins_sbs else None,
            )
        return Beast(
            station,
            forward_mlat=self._config.forward_mlat,
            thinner=thinner if feed == "reduced" else None,
            uuid=uuid,
            mode_ac_on_request=config.mode_ac_on_request,
        )

    def _open_network(self) -> None:
        if not self._config.sends_on_network:
            return
        from receiver.outputs.net.feeds import Feed
        from receiver.outputs.net.loop import NetworkThread

        config, health = self._config, self.station.health
        network = self._stack.enter_context(contextlib.closing(NetworkThread()))
        for name, port in config.feed_ports:
            feed = self.keep(Feed(name, self._protocol(name), network, health))
            feed.serve(
                Address(config.bind, port),
                config.name_of(f"{name}_port"),
            )
        if (page_port := config.page_port) is not None:
            from receiver.outputs.net.http import HttpServer

            address = Address(config.bind, page_port)
            past = self._store.reader if self._store else None
            with config.excusing("http_port", "web"):
                page = HttpServer(address, network, self.station, self._open_documents(), past)
                self._url, self._url_for_others = self.keep(page).url, page.url_for_others
        attempts = [
            self.keep(Feed("push", self._protocol(push.feed, push.uuid), network, health)).push(
                push.addresses, quietly=push.quietly
            )
            for push in config.push
        ]
        for tried in attempts:  # so that a replay does not begin without them
            tried.wait(CONNECT_SECONDS + 1)
