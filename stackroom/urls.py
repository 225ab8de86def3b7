"""Every route. Each view declares what it exposes, or the access middleware refuses it."""

from django.urls import include, path, re_path, register_converter
from django.urls.converters import IntConverter
from django.views.generic import RedirectView

from adam import views as content
from adam.access.middleware import Exposes, exposes
from stackroom.accounts import setup
from stackroom.accounts import views as accounts
from stackroom.api import views as api
from stackroom.demo import views as demo
from stackroom.opac import branding, catalogue, objects, viewers


class Number(IntConverter):
    """With any number of leading zeros, and never too large for the database."""

    regex = "0{0,30}[0-9]{1,15}"


register_converter(Number, "number")

of_object = [
    path("/file", content.file, name="file"),
    path("/thumbnail", content.thumbnail, name="thumbnail"),
    path("", objects.show, name="object"),
    path("/pages/<number:number>", content.page, name="page"),
    *objects.routes,
    *viewers.routes,
]

urlpatterns = [
    path("iiif/3/", include("adam.iiif.image_routes")),
    path("objects/<number:record>/<number:sequence>", include(of_object)),
    path("iiif/3/", include("adam.iiif.presentation_routes")),
    path("api/v1/uploads", include("stackroom.api.uploads")),
    path("", catalogue.home, name="home"),
    path("search", catalogue.search, name="search"),
    path("records/<number:number>", catalogue.record, name="record"),
    path("account", accounts.account, name="account"),
    path("account/sign-in", accounts.sign_in, name="sign-in"),
    path("account/sign-out", accounts.sign_out, name="sign-out"),
    path("account/password", accounts.change_password, name="change-password"),
    path("account/reset", accounts.reset, name="reset"),
    path("account/reset/<uidb64>/<token>", accounts.set_password, name="set-password"),
    path("setup/<token>", setup.setup, name="setup"),
    path("demo/try-as", demo.try_as, name="try-as"),
    path("logo", branding.logo, name="logo"),
    path("healthz", api.health, name="health"),
    path("api/v1/search", api.search, name="api-search"),
    path("admin/", include("stackroom.staff.urls")),
    path("admin", exposes(Exposes.NOTHING)(RedirectView.as_view(url="/admin/")), name="to-admin"),
    re_path(
        r"^(?P<rest>(?:search|account|records/[0-9]+|objects/[0-9]+/[0-9]+))/\Z",
        exposes(Exposes.NOTHING)(RedirectView.as_view(url="/%(rest)s", query_string=True)),
        name="without-slash",
    ),
]

handler400 = "stackroom.errors.bad_request"
handler403 = "stackroom.errors.forbidden"
handler404 = "stackroom.errors.not_found"
handler500 = "stackroom.errors.server_error"
