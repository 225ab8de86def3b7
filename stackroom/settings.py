"""Django's settings, made from the site's own (see `config.py`). Importing this writes nothing."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext

from stackroom.config import data_folder, read_settings

django_stubs_ext.monkeypatch()

DATA_DIR = data_folder()
PACKAGE = Path(__file__).parent
site = read_settings(DATA_DIR)

SITE_NAME: str = site["site_name"]
LOGO: str = site["logo"]
BASE_URL: str = site["base_url"]
RATE_LIMIT: bool = site["rate_limit"]
TRUSTED_PROXIES: list[Any] = site["trusted_proxies"]
FETCH_HOSTS: list[str] = site["fetch_hosts"]
OCR_LANGUAGES: list[str] = site["ocr_languages"]
CACHE_MEGABYTES: int = site["cache_megabytes"]
HOLD_MINUTES: int = site["hold_minutes"]
PARSER_SECONDS: int = site["parser_seconds"]
PARSER_MEGABYTES: int = site["parser_megabytes"]
# Set by `serve --demo` for its own processes. It lets anyone try the demo's patrons, so it is no site setting.
DEMO = os.environ.get("_STACKROOM_DEMO") == str(DATA_DIR)

DEBUG = False
SECRET_KEY = (DATA_DIR / "secret-key").read_text().strip() if (DATA_DIR / "secret-key").is_file() else ""

# Nothing is built from the Host header (see `libraries.passwords`), so without a base URL any name will do.
ALLOWED_HOSTS = (
    [urlsplit(BASE_URL).netloc.rsplit(":", bool(urlsplit(BASE_URL).port))[0]] if BASE_URL else ["*"]
)
ALLOWED_HOSTS += ["localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [BASE_URL] if BASE_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = BASE_URL.startswith("https:")

INSTALLED_APPS = [
    "stackroom",
    "adam",
    "courses",
    "catalog",
    "libraries",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
]

MIDDLEWARE = [
    "stackroom.guards.HeadersMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "libraries.authentication.BearerTokenMiddleware",
    "stackroom.guards.BodyLimitMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "adam.access.middleware.AccessMiddleware",
]
CSRF_FAILURE_VIEW = "stackroom.errors.stale_form"
FILE_UPLOAD_HANDLERS = ["adam.ingest.uploads.HashingUploadHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = 5000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

ROOT_URLCONF = "stackroom.urls"
WSGI_APPLICATION = "stackroom.wsgi.application"
APPEND_SLASH = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the checkout's top-level folder inside this package.
        "DIRS": [PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "stackroom.opac.branding.branding",
            ]
        },
    }
]

DATABASES: dict[str, dict[str, Any]] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "stackroom.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # A transaction takes the write lock when it begins, so it waits its turn instead of failing later.
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "libraries.Account"
AUTHENTICATION_BACKENDS = ["libraries.authentication.PasswordBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
SILENCED_SYSTEM_CHECKS = ["auth.W004"]  # user names are unique by their case-folded key
SESSION_ENGINE = "libraries.sessions"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 7 * 24 * 3600

HAS_MAIL = bool(site["email_url"])
globals().update(site["email_url"])
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = site["email_from"] or f"stackroom@{urlsplit(BASE_URL).hostname or 'localhost'}"

LANGUAGE_CODE = site["language"]
LOCALE_PATHS = [DATA_DIR / "locale"]
TIME_ZONE = site["time_zone"]

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # served from the packages, so there is nothing to collect

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}, "django.request": {"level": "ERROR"}},
}
