"""The report in a real browser, with the network off."""

import shlex
import shutil

import pandas as pd
import pytest
import tomli_w
from playwright.sync_api import expect, sync_playwright

import cyclonelab

NAME = "<img src=x onerror=alert(1)> </script> $x$"
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def folder(shipped, tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    optimize = {"designs": 20, "constraints": []}
    case = shipped(
        "boiler",
        optimize=optimize,
        operating_points={NAME: {"flow": "120 %", "temperature": "0 C"}},
    )
    (folder / "my case's.toml").write_text(tomli_w.dumps(case), "utf-8")
    cyclonelab.optimize(folder / "my case's.toml").save(folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def page(browser, folder):
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url)
    )
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    yield page
    page.context.close()
    assert not faults


def assert_shows(card, row):
    expect(card).to_contain_text(f"Efficiency {100 * row['efficiency']:.1f} %")
    expect(card).to_contain_text(f"pressure drop {row['pressure_drop_pa']:.4g} Pa")
    expect(card.locator("svg")).to_contain_text(f"De Ø{1000 * row['finder_diameter_m']:.4g}")


def test_mouse_keyboard_and_slider_choose_a_row_of_the_front(page, folder):
    table = pd.read_csv(folder / "pareto.csv").set_index("row")
    card = page.locator(".card")
    assert_shows(card, table.loc[table["recommended"].idxmax()])

    page.locator("#front").scroll_into_view_if_needed()
    dots = page.locator("#front .trace").filter(has=page.locator(".point >> nth=10"))
    box = dots.locator(".point").nth(4).bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    expect(page.locator("#front .hovertext")).to_contain_text("Row 5")
    page.mouse.click(*middle)
    assert_shows(card, table.loc[5])
    page.locator("#front").press("ArrowRight")
    assert_shows(card, table.loc[6])
    page.locator("#chooser").fill("9")
    assert_shows(card, table.loc[9])
    assert page.evaluate("document.getElementById('grade').data.at(-1).name") == "Row 9"

    page.get_by_text("Compare with another").click()
    page.locator("#chooser").fill("2")
    assert_shows(card.first, table.loc[9])
    assert_shows(card.last, table.loc[2])


def test_its_commands_run_and_users_text_stays_text(page, folder, cli, monkeypatch):
    expect(page.locator(".card .warning").filter(has_text=NAME).first).to_be_visible()
    assert page.locator("img[src=x]").count() == 0
    page.locator("#chooser").fill("3")
    monkeypatch.chdir(folder)
    picked = cli(*shlex.split(page.locator(".card pre").first.inner_text())[1:], "--json").json
    assert picked["diameter_m"] == pytest.approx(pd.read_csv("pareto.csv")["diameter_m"][2])

    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    page.get_by_text("Compare with another").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_it_reads_without_scripts_and_is_small(browser, folder):
    page = browser.new_context(java_script_enabled=False).new_page()
    page.goto((folder / "report.html").as_uri())
    expect(page.locator("#still-front")).to_be_visible()
    expect(page.locator("#controls")).to_be_hidden()
    expect(page.get_by_role("heading", name="Recommended design")).to_be_visible()
    assert (folder / "report.html").stat().st_size < 6e6
