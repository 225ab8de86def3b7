"""The reader in Chromium, from a hit in the catalogue to the return of the copy."""

from playwright.sync_api import expect

from tests.samples import drawn_pdf_bytes
from tests.sites import settled_file, until
from tests.whole.test_browser import DESKTOP, PHONE, check_page, press

# A red square of the words' height lies just after them.
PAGE = "BT /F 12 Tf 36 200 Td ({}) Tj ET 1 0 0 rg 100 200 10 10 re f"
COLOUR_AT = """([x, y]) => {
  const canvas = document.querySelector("canvas"), box = canvas.getBoundingClientRect();
  return [...canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data].map((v) => v > 127);
}"""


def touch(page, *strokes):
    """Move each finger from its first point to its second."""
    session = page.context.new_cdp_session(page)
    for kind, part in [("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)]:
        points = [
            {"id": n, "x": x + (to_x - x) * part, "y": y + (to_y - y) * part}
            for n, ((x, y), (to_x, to_y)) in enumerate(strokes)
        ]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_patron_reads_searches_and_is_stopped_when_the_copy_goes_back(browser, site):
    texts = ["Week one", "zymurgist", "Week three", "a zymurgist", *["more"] * 96]
    content = drawn_pdf_bytes([PAGE.format(text) for text in texts], size=(200, 260))
    site.run(
        "add", settled_file(site.folder / "Ledger.pdf", content), "--guest", "--view-only", "--copies", 1
    )
    page, faults = browser.new_page(viewport=DESKTOP, has_touch=True, reduced_motion="reduce"), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.endswith("/file") and faults.append(request.url))
    stage, mark = page.locator(".reader-stage"), page.locator(".found.current")

    def at_page(number):
        expect(page.get_by_role("img", name=f"Page {number} of Ledger")).to_be_visible()
        expect(page.locator(".reader-text pre")).to_have_text(texts[number - 1])
        expect(stage).to_have_attribute("aria-busy", "false")
        page.wait_for_url(f"**?page={number}*")

    with site.serving("--workers", 1):
        page.goto(site.url + "/objects/1/1")
        press(page, "Borrow")
        page.goto(site.url + "/search?q=zymurgist")
        page.get_by_role("link", name="Open at page 2").click()
        at_page(2)
        assert page.locator(".reader-strip a").count() < 15

        # The mark lies on the word, whichever way the page is turned: the word is 50 points long, from 36.
        for turned in (False, True):
            expect(mark).to_be_in_viewport()
            x, y, width, height = mark.bounding_box().values()
            assert (height > width) == turned
            square = (
                [x + width / 2, y + height * 69 / 50] if turned else [x + width * 69 / 50, y + height / 2]
            )
            until(lambda square=square: page.evaluate(COLOUR_AT, square) == [True, False, False, True], 20)
            if not turned:
                press(page, "Rotate")
                # Playwright's own wait for a function uses eval, which our pages forbid.
                until(
                    lambda: page.evaluate(
                        "(m => m?.offsetHeight > m?.offsetWidth)(document.querySelector('.found'))"
                    )
                )
                expect(stage).to_have_attribute("aria-busy", "false")

        press(page, "Next match")
        at_page(4)
        stage.press("ArrowLeft")
        at_page(3)
        page.get_by_role("spinbutton", name="Page").fill("500")
        page.keyboard.press("Enter")
        at_page(100)
        press(page, "Text")
        check_page(page, (PHONE,))

        press(page, "Text")
        press(page, "Search inside")
        x, y, _, height = stage.bounding_box().values()
        y += height / 2
        touch(page, ((x + 60, y), (x + 260, y)))
        at_page(99)
        touch(page, ((x + 160, y), (x + 60, y)), ((x + 200, y), (x + 300, y)))
        expect(page.get_by_role("button", name="Show the whole page")).to_have_attribute(
            "aria-pressed", "false"
        )

        page.evaluate(
            "form => fetch(form.action, {method: 'POST', body: new FormData(form)})",
            page.query_selector(".loan"),
        )
        page.evaluate("document.querySelector('[rel=prev]')?.click()")
        expect(page.locator("#viewer")).to_have_count(0)
        expect(page.locator("#reading-ended:visible, #loan-ended:visible")).to_have_count(1)
    assert faults == []
