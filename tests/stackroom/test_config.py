from ipaddress import ip_network

import pytest

from libraries.errors import Unreadable
from stackroom.config import data_folder, read_settings


@pytest.fixture
def read(tmp_path):
    def run(toml="", encoding="utf-8", **variables):
        (tmp_path / "stackroom.toml").write_bytes(toml.encode(encoding))
        return read_settings(
            tmp_path, {f"STACKROOM_{name.upper()}": text for name, text in variables.items()}
        )

    return run


def test_defaults_need_no_folder_and_make_none(tmp_path):
    site = read_settings(tmp_path / "absent", {})
    assert (site["rate_limit"], site["trusted_proxies"]) == (True, [])
    assert site["time_zone"] and not (tmp_path / "absent").exists()


def test_the_data_folder_is_a_full_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert data_folder({}) == tmp_path / "stackroom-data"
    assert data_folder({"STACKROOM_DATA": "a/../b"}) == tmp_path / "b"


def test_variables_win_over_the_file(read):
    site = read('site_name = "File"\nlanguage = "de"', site_name="Variable")
    assert (site["site_name"], site["language"]) == ("Variable", "de")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_as_editors_save_it(read, encoding):
    assert read('STACKROOM_SITE-NAME = "Bücherei"\r\n', encoding)["site_name"] == "Bücherei"


def test_toml_types(read):
    site = read('rate_limit = false\nparser_seconds = 5\ntrusted_proxies = ["10.0.0.0/8", "::1"]')
    assert (site["rate_limit"], site["parser_seconds"]) == (False, 5)
    assert site["trusted_proxies"] == [ip_network("10.0.0.0/8"), ip_network("::1")]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("rate_limit", "OFF", False),
        ("time_zone", "america/new york", "America/New_York"),
        ("language", "pt_BR", "pt-br"),
        ("base_url", "HTTPS://Library.example.edu:443/", "https://library.example.edu"),
        ("base_url", "http://[::1]:8000", "http://[::1]:8000"),
        ("base_url", "https://bücher.example:8443", "https://xn--bcher-kva.example:8443"),
    ],
)
def test_values(read, name, text, value):
    assert read(**{name: text})[name] == value


def test_a_mail_server(read):
    mail = read(email_url="smtp+tls://me%40example.edu:p%2Fw@mail.example.edu")["email_url"]
    assert list(mail.values()) == ["mail.example.edu", 587, "me@example.edu", "p/w", True, False]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("time_zone", "Europe"),
        ("time_zone", "../etc"),
        ("base_url", "library.example.edu"),
        ("base_url", "https://example.edu/library"),
        ("base_url", "https://example.edu:99999"),
        ("email_url", "imap://me:secret@example.edu:143"),
        ("rate_limit", "sometimes"),
        ("trusted_proxies", "10.*"),
        ("parser_seconds", "0"),
        ("database_url", "postgres://me:secret@example.edu/stackroom"),
    ],
)
def test_a_bad_value_names_its_variable_and_shows_no_password(read, name, text):
    with pytest.raises(Unreadable, match=f"STACKROOM_{name.upper()}: ") as error:
        read(**{name: text})
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('timezone = "UTC"', "Is time_zone meant"),
        ("site_name = Library", "line 1"),
        ('time_zone = "Mars"', "time_zone: “Mars”"),
        ('site_name = "Bücherei"', "Save it as UTF-8"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(read, toml, cause):
    with pytest.raises(Unreadable, match=f"stackroom.toml: .*{cause}"):
        read(toml, "cp1252")
