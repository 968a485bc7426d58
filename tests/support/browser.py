"""Driving the explorer's page in headless Chromium."""

import contextlib
import shutil

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
MISSING = f"Chromium is not installed: none of {', '.join(NAMES)} is on the PATH."
# Chromium must not reach for the network, nor need a graphics card.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE_MS = 240_000  # A loaded machine may have to compile first.
MODEL = "(name) => window.Bokeh?.documents[0]?.get_model_by_name(name)"


@contextlib.contextmanager
def browser_page(width=1280, height=720, playing=False):
    """A blank page. The spindle's film stays paused unless `playing`, which saves the processor."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=FLAGS, timeout=PATIENCE_MS
        )
        page = browser.new_page(
            viewport={"width": width, "height": height},
            reduced_motion="no-preference" if playing else "reduce",
        )
        page.set_default_timeout(PATIENCE_MS)
        yield page
        browser.close()


def evaluate(page, expression):
    """The value of a JavaScript expression, in which `model(name)` is one of Bokeh's models."""
    return page.evaluate(f"() => {{ const model = {MODEL}; return {expression} }}")


def wait_until(page, expression):
    page.wait_for_function(f"() => {{ const model = {MODEL}; return {expression} }}", polling=100)


def wait_for_statistics(page):
    """Until the page has caught up with its last picture."""
    wait_until(page, "/Model:/.test(model('statistics')?.text)")
    wait_until(page, "!/outdated/.test(model('statistics').text)")


def column(page, source, name):
    return evaluate(page, f"Array.from(model('{source}').data['{name}'])")


def slider(page, key):
    return page.locator(f'[title="{key}"]')


def box(page, key):
    return page.locator(f'[title="Type a value for {key}, in any unit."] input')


def type_value(page, key, text):
    box(page, key).fill(text)
    box(page, key).press("Enter")


@contextlib.contextmanager
def watched_page():
    """Afterwards, no script has failed, and all requests went to the page's own server."""
    with browser_page() as page:
        errors, addresses = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url))
        yield page
        assert errors == []
        assert {address.split("/")[2] for address in addresses} == {page.url.split("/")[2]}


def redraw(page, action):
    """Do something that gives other tracks, and return the left one."""
    evaluate(page, "void (window.before = String(model('run').data.left))")
    action()
    wait_until(page, "String(model('run').data.left) != window.before")
    return column(page, "run", "left")


def press(page, label):
    return lambda: page.get_by_role("button", name=label, exact=True).click()
