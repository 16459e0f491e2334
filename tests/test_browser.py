"""JupyterLab in headless Chromium. Needs playwright, and chromium on the PATH: see .ci/run."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

import run

from .common import ROOT

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A function that opens a copy of a notebook in JupyterLab, and returns the page."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "chromium is not on the PATH"
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "notebooks", home / "notebooks")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex()
    options = [
        f"--port={port}", "--ip=127.0.0.1", "--no-browser", "--ServerApp.port_retries=0",
        f"--IdentityProvider.token={token}", "--expose-app-in-browser", "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]  # fmt: skip
    env = run.variables(Path(sys.executable)) | {"JUPYTER_CONFIG_DIR": str(home / "config")}
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=home, env=env)
    try:
        wait_for(f"http://127.0.0.1:{port}/api")
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])

            def open_notebook(name, height=2500):
                page = browser.new_page(viewport={"width": 1300, "height": height})
                page.set_default_timeout(90_000)
                page.goto(f"http://127.0.0.1:{port}/doc/tree/notebooks/{name}.ipynb?token={token}")
                page.wait_for_function(
                    "window.jupyterapp?.shell.currentWidget?.sessionContext"
                    "?.session?.kernel?.status == 'idle'"
                )
                return page

            yield open_notebook
            browser.close()
    finally:
        server.terminate()
        server.wait(30)


def wait_for(url):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(240):
        try:
            return opener.open(url, timeout=5).close()
        except OSError:
            time.sleep(0.25)
    pytest.fail("JupyterLab did not start")


def test_moving_a_slider_redraws_the_figure(lab):
    page = lab("04_action_sampling", height=9000)  # tall, so that every cell is drawn
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.wait_for_function("document.querySelector('img.widget-image')?.naturalWidth > 0")
    image = page.locator("img.widget-image")
    for label in ("game", "hidden cell", "share of L", "n"):
        source, pixels = image.get_attribute("src"), image.screenshot()
        slider = page.locator(".widget-slider", has=page.get_by_text(label, exact=True))
        track = slider.locator(".noUi-base").bounding_box()
        slider.locator(".noUi-handle").hover()
        page.mouse.down()
        page.mouse.move(track["x"] + 0.85 * track["width"], track["y"], steps=5)
        page.mouse.up()
        page.wait_for_function(
            "old => { const i = document.querySelector('img.widget-image');"
            " return i.src != old && i.complete }",
            arg=source,
        )
        assert image.screenshot() != pixels, label
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    assert page.locator("mjx-container").count() > 10
    assert page.locator("mjx-merror").count() == 0
