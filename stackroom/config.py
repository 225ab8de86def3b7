"""Reads a site's settings from `stackroom.toml` in its data folder, and from `STACKROOM_*` variables."""

import difflib
import ipaddress
import os
import re
import tomllib
import zoneinfo
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from libraries.encoding import marked_encoding
from libraries.errors import Refused, Unreadable
from libraries.tables.columns import flag, split_list, whole
from libraries.tables.sources import as_cell

FILE_NAME = "stackroom.toml"


def data_folder(environment: Mapping[str, str] = os.environ) -> Path:
    return Path(environment.get("STACKROOM_DATA") or "stackroom-data").expanduser().resolve()


def time_zone(value: str) -> str:
    if not value:
        import tzlocal

        try:
            value = tzlocal.get_localzone_name() or "UTC"
            return zoneinfo.ZoneInfo(value).key
        except (LookupError, ValueError, OSError):
            return "UTC"
    with suppress(LookupError, ValueError, OSError):
        return zoneinfo.ZoneInfo(value).key
    for name in zoneinfo.available_timezones():
        if name.lower() == value.lower().replace(" ", "_"):
            return name
    raise Refused(f"“{value}” is not a time zone. Use a name such as Europe/Berlin.")


def base_url(value: str) -> str:
    """Return the address as browsers send it in the Origin header."""
    if not value:
        return ""
    try:
        if not re.fullmatch(r"https?://(\[[\da-f:.]+\]|[\w.-]+)(:\d{1,5})?/?", value, re.I):
            raise ValueError
        url = urlsplit(value.lower())
        usual_port = url.port == (443 if url.scheme == "https" else 80)
        host = url.netloc.rpartition(":")[0] if usual_port else url.netloc
        return f"{url.scheme}://{host.encode('idna').decode()}"
    except ValueError:
        raise Refused(f"“{value}” should look like https://library.example.edu, with no path.") from None


def mail_server(value: str) -> dict[str, Any]:
    """Return Django's mail settings for a URL."""
    if not value:
        return {}
    ports = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    try:
        url = urlsplit(value)
        port = url.port or ports[url.scheme]
        if url.scheme not in ports or not url.hostname:
            raise ValueError
    except (ValueError, KeyError):
        raise Refused("it should look like smtp://HOST, smtp+tls://USER:PASSWORD@HOST or smtps://…") from None
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls" or (url.scheme == "smtp" and port == 587),
        "EMAIL_USE_SSL": url.scheme == "smtps",
    }


def switch(value: str) -> bool:
    try:
        return value.lower() == "on" if value.lower() in ("on", "off") else bool(flag(value))
    except Refused:
        raise Refused(f"“{value}” is neither on nor off.") from None


def networks(value: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(part, strict=False) for part in split_list(value)]
    except ValueError as error:
        raise Refused(f"{error}. Write an address, or a network such as 10.0.0.0/24.") from None


def positive(value: str) -> int:
    if not (number := whole(value)):
        raise Refused("it must be 1 or more.")
    return number


def language(value: str) -> str:
    if not re.fullmatch(r"[a-z]{2,3}([-_][a-z]{2,8})?", value, re.I):
        raise Refused(f"“{value}” is not a language code such as en or pt-br.")
    return value.lower().replace("_", "-")


def unsupported(value: str) -> None:
    """Passing over one of these would put the data somewhere else than the administrator meant."""
    if value:
        raise Refused("this version keeps everything in the data folder, on one machine. Remove the setting.")


@dataclass(frozen=True)
class Setting:
    name: str
    parse: Callable[[str], Any] = str
    default: str = ""


SETTINGS = (
    Setting("site_name", default="Library catalogue"),
    Setting("logo"),
    Setting("language", language, "en"),
    Setting("time_zone", time_zone),
    Setting("base_url", base_url),
    Setting("email_url", mail_server),
    Setting("email_from"),
    Setting("rate_limit", switch, "on"),
    Setting("trusted_proxies", networks),
    Setting("fetch_hosts", lambda value: split_list(value.lower())),
    Setting("ocr_languages", lambda value: split_list(value.replace("+", " ")), "eng"),
    Setting("cache_megabytes", positive, "2048"),
    Setting("hold_minutes", positive, "60"),
    Setting("parser_seconds", positive, "300"),
    Setting("parser_megabytes", positive, "2048"),
    Setting("database_url", unsupported),
    Setting("storage_url", unsupported),
    Setting("broker_url", unsupported),
)


def read_file(path: Path) -> dict[str, str]:
    try:
        data = path.read_bytes()
        table = tomllib.loads(data.decode(marked_encoding(data) or "utf-8"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except UnicodeError as error:
        raise Unreadable(f"{path}: the file is not UTF-8. Save it as UTF-8.") from error
    except (OSError, ValueError) as error:
        raise Unreadable(f"{path}: {error}") from error
    names = [setting.name for setting in SETTINGS]
    values = {}
    for key, value in table.items():
        name = key.lower().replace("-", "_").removeprefix("stackroom_")
        if name not in names:
            close = difflib.get_close_matches(name, names, 1)
            raise Unreadable(
                f"{path}: there is no setting “{key}”." + (f" Is {close[0]} meant?" if close else "")
            )
        values[name] = as_cell(value)
    return values


def read_settings(folder: Path, environment: Mapping[str, str] = os.environ) -> dict[str, Any]:
    in_file = read_file(folder / FILE_NAME)
    values = {}
    for setting in SETTINGS:
        variable = f"STACKROOM_{setting.name.upper()}"
        place = variable if variable in environment else f"{folder / FILE_NAME}: {setting.name}"
        text = environment.get(variable, in_file.get(setting.name, "")).strip()
        try:
            values[setting.name] = setting.parse(text or setting.default)
        except Refused as refusal:
            raise Unreadable(f"{place}: {refusal}") from None
    return values
