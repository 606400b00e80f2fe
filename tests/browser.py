"""Headless Chromium, driven over its debugging pipe."""

import base64
import json
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
FLAGS = (
    "--headless --remote-debugging-pipe --use-angle=swiftshader --enable-unsafe-swiftshader --hide-scrollbars "
    "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"
)
TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def replay_data(page):
    """What a replay gives its scripts, read without a browser."""
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page.read_text(), re.DOTALL)[1])


class Browser:
    """One tab. `events` has all that it has told since the last page was opened."""

    def __init__(self, process):
        self._process = process
        self._unread = b""
        self._calls = 0
        self._session = {}
        self.events = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")
        self.resize(1000, 640)

    def call(self, method, **params):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (reply := self._receive()).get("id") != self._calls:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            more = self._process.stdout.read1()
            assert more, "Chromium has ended"
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def told(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def open(self, page, fragment=""):
        for url in "about:blank", page.as_uri() + fragment:
            self.events.clear()
            self.call("Page.navigate", url=url)
            while not self.told("Page.loadEventFired"):
                self._receive()
        self.evaluate(TWO_FRAMES)

    def evaluate(self, script):
        reply = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({selector!r})].map((it) => it.textContent)")

    def drag(self, selector, *shares):
        """Presses the mouse on an element's middle line, at the first share of its width, and lets go at the last."""
        box = self.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
        moves = [("mousePressed", shares[0]), *(("mouseMoved", it) for it in shares[1:]), ("mouseReleased", shares[-1])]
        for kind, share in moves:
            place = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            self.call("Input.dispatchMouseEvent", type=kind, button="left", buttons=1, clickCount=1, **place)
        self.evaluate(TWO_FRAMES)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def complaints(self):
        """All that reached the console, but for the software renderer's remarks on its own speed."""
        entries = [it["entry"] for it in self.told("Log.entryAdded") if "Performance" not in it["entry"]["text"]]
        return entries + self.told("Runtime.exceptionThrown") + self.told("Runtime.consoleAPICalled")

    def requests(self):
        urls = [it["request"]["url"] for it in self.told("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith("data:")]


@contextmanager
def chromium():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*FLAGS.split(), f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        # The pipe's two ends are descriptors 3 and 4. A sourced ROS's libraries are none of Chromium's business.
        command = ["sh", "-c", 'unset LD_LIBRARY_PATH; exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", CHROMIUM]
        with subprocess.Popen([*command, *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                yield Browser(process)
            finally:
                process.terminate()
