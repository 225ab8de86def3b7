import os
import shutil

import pytest

from tests.sites import Site

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="session")
def new_data_folder(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("new"))
    site.run("reindex")
    return site.data


@pytest.fixture
def site(tmp_path, new_data_folder):
    """An empty site, spared the time of making its database."""
    made = Site(tmp_path / "site")
    shutil.copytree(new_data_folder, made.data)
    return made


@pytest.fixture
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium")) or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)
