import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from catalog.actions import new_record
from tests.samples import image_bytes, pdf_bytes

WAV = b"RIFF$\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x44\xac\0\0\x88\x58\1\0\2\0\x10\0data\0\0\0\0"


def titles(response):
    return re.findall(r"<h2><a href=\"/records/\d+\"><bdi>(.*?)</bdi>", response.text)


def link(response, pattern):
    return html.unescape(re.search(pattern, response.text)[1])


def test_empty_site_has_a_home_page_and_a_search_page(db, client, finish):
    assert "being built" in client.get("/search?q=x").text
    assert client.get("/api/v1/search?q=x").status_code == 503
    finish()
    assert "no records yet" in client.get("/").text
    assert "Nothing was found" in client.get("/search?q=x").text


def test_facets_sorting_and_paging_work_by_links_and_match_the_api(operator, client, finish):
    for n in range(30):
        new_record(operator, f"Tide {n}", year=1950 + n, language="fre" if n % 6 == 0 else "eng")
    finish()
    first = client.get("/search?q=tide&sort=newest")
    api = client.get("/api/v1/search?q=tide&sort=newest").json()
    assert (
        titles(first)
        == [result["title"] for result in api["results"]]
        == [f"Tide {n}" for n in range(29, 9, -1)]
    )
    assert titles(client.get(link(first, r'href="([^"]+)" rel="next"')))[-1] == "Tide 0"
    french = client.get(link(first, r'href="([^"]+)"[^>]*><bdi>French</bdi> <span class="count">5<'))
    assert titles(french) == [f"Tide {n}" for n in (24, 18, 12, 6, 0)]
    assert "no results on this page" in client.get("/search?q=tide&page=9").text


def test_users_text_stays_text(put, client, finish, operator):
    markup = '<img src=x onerror="alert(1)">'
    record = new_record(operator, f"quince {markup}", author=markup)
    put(f"some quince {markup}", record=record, guest=True, note_1=markup, copyright_owner=markup)
    finish()
    for url in (
        "/",
        f"/search?q=quince {markup}&author={markup}",
        "/search?q=quince",
        "/records/1",
        "/objects/1/1",
        f"/objects/1/1?q=quince {markup}",
        "/objects/1/1/matches?q=quince",
    ):
        page = client.get(url).text
        assert "&lt;img" in page
        assert "<img src=x" not in page


def test_record_page_says_what_would_open_a_locked_object(campus, put, visit, finish):
    put(image_bytes(), "a.jpg", courses="HIST 101", ip="10.*", sublibrary="LAW")
    finish()
    page = visit("plain").get("/records/1").text
    assert re.findall(r"<li>([^<]+)</li>", page) == [
        "Connect from a network that the library has approved, such as on campus.",
        "You must be enrolled in HIST 101 (World history), while it runs.",
        "You must be registered at Law Library.",
    ]
    assert "/thumbnail" not in page


@pytest.mark.parametrize(
    ("content", "name", "shown"),
    [
        (image_bytes("GIF"), "a.gif", '<img src="/objects/1/1/file"'),
        (image_bytes("TIFF"), "a.tif", '<img src="/objects/1/1/pages/1"'),
        (pdf_bytes(["a", "b"]), "a.pdf", '<img src="/objects/1/1/pages/2" alt="Page 2 of a"'),
        (WAV, "a.wav", "<audio controls"),
        ("déjà vu".encode("utf-16"), "a.txt", ">déjà vu</pre>"),
        (b"\0\1\2", "a.bin", "Download it to open it"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("a.") else "",
)
def test_object_opens_in_the_page(put, client, finish, content, name, shown):
    put(content, name, guest=True)
    finish()
    assert shown in client.get("/objects/1/1?page=2").text


def test_hit_opens_at_its_page_with_the_words_marked(put, client, finish, operator):
    pages = ["Week one", "An <b>économie</b> of quinces", "economie, and more economie"]
    put(pdf_bytes(pages), "a.pdf", record=new_record(operator, "Harbour"), guest=True)
    finish()
    opened = client.get(link(client.get("/search?q=harbour+quince"), r'href="([^"]+)">Open at page 2<')).text
    assert '&lt;/b&gt; of <mark class="current">quinces</mark>' in opened
    assert "<p>1 match</p>" in opened
    searched = client.get("/objects/1/1?q=Economie").text
    assert 'alt="Page 2 of Harbour"' in searched
    assert re.findall(r'data-page="(\d)" data-match="(\d)"[^>]*><b>', searched) == [
        ("2", "1"),
        ("3", "1"),
        ("3", "2"),
    ]
    assert 'href="?q=Economie&amp;page=3#viewer"' in searched
    answer = client.get("/objects/1/1/pages/3/text?q=economie").json()
    assert answer["html"].count("<mark>") == len(answer["boxes"]) == 2
    assert client.get("/objects/1/1/pages/4/text").status_code == 404


@pytest.mark.parametrize(
    ("content", "name"),
    [(pdf_bytes(["one", "quince"]), "a.pdf"), ("one\fquince", "a.txt")],
    ids=["pdf", "text"],
)
def test_view_only_object_is_read_page_by_page_and_never_links_its_file(put, client, finish, content, name):
    put(content, name, guest=True, view_only=True)
    finish()
    first, last = (client.get(f"/objects/1/1?page={n}").text for n in (1, 99))
    assert ">one</pre>" in first
    assert ">quince</pre>" in last
    assert "/file" not in first + last


def test_long_text_without_pages_comes_in_parts_and_opens_at_the_match(put, client, finish, monkeypatch):
    monkeypatch.setattr("stackroom.opac.reading.PART", 100)
    text = "".join(f"line {n}\n" for n in range(60)) + "quince"
    put(text, guest=True)
    finish()
    opened = client.get(link(client.get("/search?q=quince"), r'href="([^"]+)">Open at these words<')).text
    assert "Part 5 of 5" in opened
    assert '<mark class="current">quince</mark>' in opened
    assert (
        "".join(link(client.get(f"/objects/1/1?part={n}"), r"<pre[^>]*>([^<]*)") for n in range(1, 6)) == text
    )


def test_unreadable_file_gives_its_reason(put, client, finish):
    digital = put(pdf_bytes(["a"])[:60], "a.pdf", guest=True)
    finish()
    digital.refresh_from_db()
    assert digital.remark
    page = client.get("/objects/1/1").text
    assert "The file cannot be read as PDF and may be damaged or cut short." in page
    assert ("PDFium" in digital.remark, "PDFium" in page) == (True, False)  # the details are for staff


def test_name_and_logo_come_from_settings(db, client, settings, data_folder):
    (data_folder / "mark.png").write_bytes(image_bytes("PNG"))
    settings.SITE_NAME, settings.LOGO = "Biblioteca & Co", "mark.png"
    for url in ("/", "/account/sign-in"):
        assert re.search(
            r'<img src="/logo"[^>]*>\s*<span dir="auto">Biblioteca &amp; Co<', client.get(url).text
        )
    assert client.get("/logo").content == image_bytes("PNG")


@pytest.mark.parametrize("url", ["/", "/search?q=quince", "/records/1"])
def test_query_count_does_not_grow_with_records_objects_or_rights(campus, put, visit, finish, url):
    client, counts, record = visit("enrolled"), [], put().record
    for batch in (range(1, 3), range(3, 12)):
        for n in batch:
            for target in (record, None):
                put(f"quince {n} {target}", record=target, courses="HIST 101", copies=n, notice=True)
                put(f"quince {n} {target} locked", record=target, sublibrary="LAW", ip=f"10.{n}.*")
        finish()
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]
