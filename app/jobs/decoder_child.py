"""The process that decodes uploads. It imports little, so that it starts quickly and stays small.

A message either way is a line of JSON, whose `size` says how many bytes follow it.
"""

import faulthandler
import json
import signal
import sys
from typing import IO, Any

from engine import Limits
from engine.api.audio import decode
from engine.errors import Refusal

_MAX_MEMORY_BYTES = 2**30


def send(pipe: IO[bytes], body: bytes = b"", **head: object) -> None:
    pipe.write(json.dumps({**head, "size": len(body)}).encode() + b"\n")
    pipe.write(body)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[dict[str, Any], bytes]:
    """Read one message as (header, body). Raises EOFError if the pipe is closed."""
    head = json.loads(pipe.readline() or "null")
    if head is None or len(body := pipe.read(head["size"])) < head["size"]:
        raise EOFError
    return head, body


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It ends when the server closes the pipe.
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would put a guest's voice on the disk.
    answers = sys.stdout.buffer
    send(answers)
    while True:
        try:
            head, content = receive(sys.stdin.buffer)
        except EOFError:
            return
        # The server kills a hung child. This watchdog covers one that outlives the server.
        faulthandler.dump_traceback_later(2 * head["seconds"], exit=True)
        try:
            send(answers, decode(content, Limits(**head["limits"])).tobytes())
        except Refusal as refusal:
            send(answers, status=refusal.status, message=refusal.message)
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
