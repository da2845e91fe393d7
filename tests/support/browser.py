"""Opening a page in headless Chromium, with no network."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

# Once every figure is drawn: go through each menu, and play a frame of each replay.
_USE_THE_PAGE = """<script>
(async () => {
  while (!document.body.dataset.drawn) await new Promise((go) => setTimeout(go, 50));
  for (const holder of document.querySelectorAll("figure")) {
    const menu = holder.querySelector("select"), plot = holder.querySelector(".plot");
    if (menu) { menu.selectedIndex = menu.length - 1; await draw(holder); }
    const steps = plot.layout.sliders?.[0].steps;
    if (steps) Plotly.animate(plot, ...steps[1].args);
  }
  document.querySelectorAll("script").forEach((script) => script.remove());
  const edge = document.querySelector("main").getBoundingClientRect().right;
  const cells = [...document.querySelectorAll("td, p, li")];
  const beyond = cells.filter((cell) => cell.getBoundingClientRect().right > edge);
  document.body.dataset.overflow = beyond.length;
  document.body.dataset.used = "yes";
})();
</script></body>"""


def open_page(path, width=1400):
    """The document once it has been drawn and used, and all that it wrote to the console."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        before, _, after = path.read_text(encoding="utf-8").rpartition("</body>")
        page = Path(folder, "page.html")
        # Headless Chromium has no window under 500 px, so the page is narrowed as well.
        before += f"<style>body {{ max-width: {width}px; }}</style>"
        page.write_text(before + _USE_THE_PAGE + after, encoding="utf-8")
        flags = [
            *("--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"),
            *("--disable-component-update", "--disable-sync", "--disable-quic"),
            "--host-resolver-rules=MAP * ~NOTFOUND",
            *("--enable-logging=stderr", "--virtual-time-budget=60000", "--dump-dom"),
            f"--window-size={width},900",
            f"--user-data-dir={folder}/profile",
            *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        ]
        done = subprocess.run([chromium, *flags, page.as_uri()], capture_output=True, timeout=200)
    return done.stdout.decode(), re.findall(r":CONSOLE\b.*", done.stderr.decode(errors="replace"))


def drawn(path, width=1400):
    """The document, once it is seen to draw all its figures with a silent console."""
    document, console = open_page(path, width)
    assert console == []
    assert 'data-used="yes"' in document
    assert document.count('js-plotly-plot"') == document.count("<figure>") > 0
    return document
