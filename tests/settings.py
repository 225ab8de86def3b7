"""The site's settings, on a throwaway data folder and untouched by the developer's own."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("STACKROOM_")]:
    del os.environ[name]
os.environ["STACKROOM_DATA"] = tempfile.mkdtemp(prefix="stackroom-test-")
os.environ["STACKROOM_TIME_ZONE"] = "America/Los_Angeles"
atexit.register(shutil.rmtree, os.environ["STACKROOM_DATA"], ignore_errors=True)

from stackroom.settings import *  # noqa: E402, F403

OCR_LANGUAGES = ["off"]  # a test of OCR turns it on
SECRET_KEY = "for tests only"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
