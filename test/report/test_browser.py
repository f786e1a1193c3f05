"""The page in real headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from flexjoint_adaptive.logs.bag import read_bag
from flexjoint_adaptive.report.page import render

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
    "--dump-dom",
]
JOINT = '"></svg><img src=x><b>{{7*7}}&amp; $关节$'
# The report allows no script, so a page around it takes the measurements.
INSPECTOR = """<iframe src="report.html" width="1000" height="800"></iframe>
<iframe src="report.html" width="380" height="800"></iframe><pre></pre>
<script>onload = () => {
  const page = frames[0].document, all = query => [...page.querySelectorAll(query)];
  document.querySelector("pre").textContent = JSON.stringify({
    headings: all("h2, h3").map(heading => heading.textContent),
    foreign: all("img, b, script, link, iframe").length,
    loaded: frames[0].performance.getEntriesByType("resource").length,
    lines: all("svg path").map(path => path.getBoundingClientRect().width),
    dead: all("a").filter(link => !page.querySelector(link.getAttribute("href"))).length,
    overflow: [0, 1].map(k => frames[k].document.documentElement.scrollWidth - [1000, 380][k]),
    faults: page.querySelector("#faults").innerText,
  });
};</script>"""


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not on the PATH")
def test_the_page_draws_itself_offline_and_names_stay_text(write_bag, tmp_path):
    page = render(read_bag(write_bag(joint=JOINT, loaded=True)))
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    (tmp_path / "inspect.html").write_text(INSPECTOR)
    flags = [*FLAGS, f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [BROWSER, *flags, (tmp_path / "inspect.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    seen = json.loads(html.unescape(re.search("<pre>(.*)</pre>", shown)[1]))
    parts = ["Tracking", "Sliding error", "Estimates", "Learned torque curve", "Timing"]
    assert {JOINT, "Advice", "Limits hit", "Faults", *parts} <= set(seen["headings"])
    assert f"stale states: {JOINT}" in seen["faults"]
    assert (seen["foreign"], seen["loaded"], seen["dead"]) == (0, 0, 0)
    assert len(seen["lines"]) == 13
    assert min(seen["lines"]) > 300
    assert max(seen["overflow"]) <= 0
