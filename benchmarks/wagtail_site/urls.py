"""Wagtail's admin and document view, and a view that makes a rendition as a page's template would."""

from django.http import FileResponse, HttpRequest
from django.urls import include, path
from wagtail.images.models import Image


def thumbnail(request: HttpRequest, pk: int) -> FileResponse:
    return FileResponse(Image.objects.get(pk=pk).get_rendition("max-400x400").file.open("rb"))


urlpatterns = [
    path("admin/", include("wagtail.admin.urls")),
    path("documents/", include("wagtail.documents.urls")),
    path("thumbnails/<int:pk>", thumbnail),
    path("", include("wagtail.urls")),
]
