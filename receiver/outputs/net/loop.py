"""The asyncio thread that all servers and clients share."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from receiver.system.address import EVERYWHERE, Address, cannot_listen

Result = TypeVar("Result")


class NetworkThread:
    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="network", daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, Result]) -> Result:
        """Waiting for the result keeps the loop's own queue from growing."""
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def listen(
        self, protocol: Callable[[], asyncio.Protocol], address: Address, option: str
    ) -> asyncio.Server:
        async def start() -> asyncio.Server:
            if address.host == EVERYWHERE:  # asyncio's own socket would refuse IPv4
                return await self._loop.create_server(protocol, sock=address.listen(256))
            return await self._loop.create_server(protocol, *address, backlog=256)

        try:
            return self.run(start())
        except (OSError, UnicodeError) as error:
            raise cannot_listen(address, error, option) from None

    def close(self) -> None:
        self.run(_cancel_the_rest())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


async def _cancel_the_rest() -> None:
    tasks = asyncio.all_tasks() - {asyncio.current_task()}
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


def address_of(server: asyncio.Server) -> Address:
    return Address(*server.sockets[0].getsockname()[:2])
