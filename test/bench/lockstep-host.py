"""Two hosts for the lockstep rows, each good for an hour: `sleeps PTY ADDRESS` and `wakes PTY ADDRESS`."""

import os
import queue
import select
import sys
import threading
import time

mode, path, address = sys.argv[1:]
port = os.open(path, os.O_RDWR | os.O_NOCTTY)
frames = queue.Queue()


def read(count):
    data = b""
    while len(data) < count:
        if mode == "sleeps" or select.select([port], [], [], 0.1)[0]:
            data += os.read(port, count - len(data))
    return data


def read_frame():
    header = read(4)
    return header + read(header[1])


def read_for_ever():
    while True:
        frames.put(read_frame())


def poll_frame():
    try:
        return frames.get(timeout=0.1)
    except queue.Empty:
        return b""


def call(command, payload, event):
    """Sends a command, and returns the payload of the event that ends its work."""
    os.write(port, bytes([0x20, len(payload)]) + bytes.fromhex(command) + payload)
    while True:
        frame = read_frame() if mode == "sleeps" else poll_frame()
        if frame[:1] == b"\xa0" and frame[2:4].hex() == event:
            return frame[4:]


# As in pybgapi, a reader thread and the main one each wake ten times a second.
if mode == "wakes":
    threading.Thread(target=read_for_ever, daemon=True).start()
for _ in range(60):
    connection = call("031a", bytes.fromhex(address.replace(":", ""))[::-1] + b"\0\1", "0900")[:1]
    call("0901", connection, "0906")
    call("0804", connection, "0801")
    if mode == "sleeps":
        time.sleep(60)
    else:
        for _ in range(600):
            poll_frame()
