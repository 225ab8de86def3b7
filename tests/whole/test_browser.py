"""The main job in Chromium, as a librarian and a patron do it."""

import re
from datetime import date, timedelta
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.samples import pdf_bytes
from tests.sites import Site, settled_file, until

PASSWORD = "tall quince ladder"
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "iframes": False}
WCAG["resultTypes"] = ["violations"]

expect.set_options(timeout=30_000)


def fill(page, **values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def search(page, words):
    page.get_by_role("searchbox").fill(words)
    page.keyboard.press("Enter")
    page.wait_for_url("**/search?*")
    return page.get_by_role("heading", level=1).inner_text()


def check_page(page, sizes=(PHONE,)):
    for size in sizes:
        page.set_viewport_size(size)
        violations = Axe().run(page, options=WCAG).response["violations"]
        assert [(found["id"], found["nodes"][0]["html"]) for found in violations] == [], page.url
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], page.url


def load_class(site):
    term = f"{date.today() - timedelta(30)},{date.today() + timedelta(30)}"
    tables = {
        "patrons": "id,name\nsam,Sam Student",
        "courses": "number,sequence,name,instructor,department,date_from,date_to,periods\n"
        f"HIST 101,1,World history,Ng,History,{term},Fall",
        "enrolments": "patron,course\nsam,HIST 101",
    }
    for kind, table in tables.items():
        site.run("load", kind, "-", input=table)


@pytest.fixture
def library(site):
    """A site with the real records and files in it. Without them, the same path runs on an empty one."""
    if (corpus := Path(__file__).parents[3] / "shared" / "corpus").is_dir():
        assert site.json("load", "records", *sorted((corpus / "marc").iterdir()))["refused"] == 0
        assert site.json("add", corpus / "objects", "--guest")["added"] == len(
            list((corpus / "objects").iterdir())
        )
    load_class(site)
    return site


def test_staff_restrict_an_upload_that_a_guest_cannot_find_and_an_enrolled_patron_reads(browser, library):
    content = pdf_bytes(["Week one", "The zymurgist kept the harbour ledger."])
    staff, guest = browser.new_page(), browser.new_page()
    patron = browser.new_page(viewport=PHONE, java_script_enabled=False)
    with library.serving("--workers", 1):
        staff.goto(re.search(r"http\S+/setup/\w+", library.printed())[0])
        fill(staff, **{"ID": "head", "Password": PASSWORD, "Password again": PASSWORD})
        press(staff, "Make the account")
        staff.goto(library.url + "/admin/catalog/record/add/")
        fill(staff, Title="Harbour reader")
        press(staff, "Save")
        staff.get_by_label("Choose files").set_input_files(
            settled_file(library.folder / "reader.pdf", content)
        )
        fill(staff, **{"Courses": "HIST 101", "IP addresses": "127.0.0.0/24"})
        press(staff, "Upload")
        expect(staff.get_by_text("1 of 1 stored")).to_be_visible()

        patron.goto(library.run("user", "link", "sam").stdout.strip())
        fill(patron, **{"New password": PASSWORD, "New password confirmation": PASSWORD})
        press(patron, "Set the password")
        until(lambda: search(patron, "zymurgist") == "1 result for “zymurgist”")

        guest.goto(library.url)
        assert search(guest, "zymurgist") == "0 results for “zymurgist”"
        guest.goto(library.url + "/search?q=Harbour+reader")
        guest.get_by_role("link", name="Harbour reader", exact=True).click()
        expect(guest.get_by_text("You must be enrolled in HIST 101")).to_be_visible()

        expect(patron.locator("mark")).to_have_text("zymurgist")
        patron.get_by_role("link", name="Open at page 2").click()
        file = patron.url.partition("?")[0] + "/file"
        expect(patron.get_by_alt_text("Page 2 of Harbour reader")).to_have_js_property("naturalHeight", 2000)
        assert patron.request.get(file).body() == content
        assert guest.request.get(file).status == 403

        staff.get_by_role("link", name="reader.pdf").first.click()
        fill(staff, **{"IP addresses": "10.0.0.0/24"})
        press(staff, "Save")
        until(lambda: patron.request.get(file).status == 403)
        assert search(patron, "zymurgist") == "0 results for “zymurgist”"


def test_demo_shows_each_visitor_their_own_and_its_pages_pass_axe(browser, tmp_path):
    site, page, faults = Site(tmp_path / "site"), browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    with site.serving("--demo", "--workers", 1):
        page.goto(site.url)
        check_page(page)
        assert search(page, "lamplighter").startswith("3 results")
        check_page(page, (DESKTOP, PHONE))
        for path in (
            "/records/11",
            "/objects/11/1",
            "/account/sign-in",
            "/account/reset",
            "/objects/1/1",
            "/objects/9/1",
        ):
            page.goto(site.url + path)
            check_page(page)
        page.goto(site.url + "/search?q=lamplighter")
        for name, title in [
            ("Law student", "Cases on street"),
            ("Professor", "Examiners"),
            ("History student", "after dark"),
        ]:
            expect(page.get_by_role("link", name=title)).to_have_count(0)
            press(page, name)
            expect(page.get_by_role("link", name=title)).to_have_count(1)

        page.clock.install()
        page.goto(site.url + "/objects/10/1")
        press(page, "Borrow")
        expect(page.locator("#viewer")).to_be_visible()
        expect(page.get_by_text("Time left")).to_be_visible()
        page.clock.fast_forward("02:00:05")
        expect(page.get_by_text("Your loan has ended.")).to_be_visible()
        expect(page.locator("#viewer")).to_have_count(0)
        for path in ("/objects/10/1", "/account", "/objects/3/1", "/objects/13/1", "/objects/4/1"):
            page.goto(site.url + path)
            check_page(page)
        assert until(lambda: page.evaluate("document.querySelector('audio').duration > 5"))
    assert faults == []


def test_uploaded_markup_runs_no_script(browser, site):
    script = "<script>fetch('/healthz?ran')</script>"
    files = {
        "a.html": f"<!doctype html><html>{script}</html>",
        "b.svg": f'<svg xmlns="http://www.w3.org/2000/svg">{script}</svg>',
    }
    site.run("add", *(settled_file(site.folder / name, text) for name, text in files.items()), "--guest")
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    with site.serving("--workers", 1):
        for record in (1, 2):
            page.goto(f"{site.url}/objects/{record}/1", wait_until="networkidle")
            with page.expect_download():
                page.evaluate("location += '/file'")
    assert f"{site.url}/objects/2/1/file" in asked
    assert not [url for url in asked if "ran" in url]
