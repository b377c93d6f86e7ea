"""The proxy's own pages, in headless Chromium as a person uses them, or fetched plainly."""

import atexit
import functools
import json
import os
import shutil

from .client import Client
from .proxy import environment
from .waiting import wait_until
from .wire import head

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--hide-scrollbars",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def what_is_missing():
    """Why no browser can be started, or None."""
    try:
        import selenium  # noqa: F401
    except ImportError:
        return "selenium is not installed"
    return next((f"{name} is not on PATH" for name in ["chromium", "chromedriver"]
                 if not shutil.which(name)), None)


class Browser:
    def __init__(self):
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service

        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        options.ignore_local_proxy_environment_variables()
        service = Service(shutil.which("chromedriver"), env=environment())
        self.driver = webdriver.Chrome(service=service, options=options)
        self.resize(1280, 800)

    def close(self):
        self.driver.quit()

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def prefer(self, scheme):
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def open(self, url):
        self.driver.get(url)

    def run(self, script, *arguments):
        """Runs the body of a function, and waits if it returns a promise."""
        return self.driver.execute_script(script, *arguments)

    def text(self, selector="body"):
        """The visible text of all that matches."""
        return self.run("""return [...document.querySelectorAll(arguments[0])]
                               .filter((each) => each.checkVisibility())
                               .map((each) => each.innerText).join("\\n")""", selector)

    def count(self, selector):
        return self.run("return document.querySelectorAll(arguments[0]).length", selector)

    def wait_for(self, words, selector="body"):
        wait_until(lambda: words in self.text(selector), f"{selector} shows {words!r}")

    def control(self, name, within="body"):
        """The first visible button, link or field whose name starts so."""
        script = """const top = document.querySelector("dialog[open]")
                        || document.querySelector(arguments[1]);
                    return [...top.querySelectorAll("button, a, input")].find((each) =>
                        each.checkVisibility() && (each.ariaLabel || each.placeholder
                                                   || each.innerText).startsWith(arguments[0]))"""
        return wait_until(lambda: self.run(script, name, within), f"there is a control {name!r}")

    def click(self, name, within="body"):
        self.control(name, within).click()

    def press(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def focused(self):
        return self.run("const it = document.activeElement; return it.ariaLabel || it.innerText")

    def poll(self):
        """Has the dashboard ask now, as it does on coming into view, and not within a second."""
        self.run("document.dispatchEvent(new Event('visibilitychange'))")

    def scrolls_sideways(self):
        return self.run("""return [document.documentElement, ...document.querySelectorAll("dialog")]
                               .some((each) => each.scrollWidth > each.clientWidth)""")

    def complaints(self):
        """The console's warnings and errors since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("WARNING", "SEVERE")]

    def requests(self):
        """The URLs that pages have asked for since the last call."""
        events = (json.loads(entry["message"])["message"]
                  for entry in self.driver.get_log("performance"))
        urls = [event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if url.startswith(("http", "ws"))]


@functools.cache
def shared_browser():
    """One for the whole process, since starting it takes longer than most tests."""
    browser = Browser()
    atexit.register(browser.close)
    return browser


def clean_browser():
    """The shared one, on an empty page and with its logs read."""
    browser = shared_browser()
    browser.open("about:blank")
    browser.resize(1280, 800)
    browser.complaints()
    browser.requests()
    return browser


def fetch(proxy, path, method="GET", headers=(), body=b""):
    """Asks for one of the proxy's own pages without a browser."""
    fields = {"Host": proxy.authority, "Content-Length": len(body), **dict(headers)}
    request = head(f"{method} /_soapdish/{path} HTTP/1.1", fields) + body
    return Client(proxy, origin=proxy).exchange(request)


def token_of(proxy):
    return (proxy.state / "token").read_text().strip()


def with_token(proxy):
    return {"Authorization": f"Bearer {token_of(proxy)}"}
