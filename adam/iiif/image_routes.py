"""The routes of the Image API."""

from django.urls import path

from adam.iiif import image_views as views

PAGE = "<number:record>-<number:sequence>-<number:page>"

urlpatterns = [
    path(f"{PAGE}/<region>/<size>/<rotation>/<name>", views.image, name="iiif-image"),
    path(f"{PAGE}/info.json", views.info, name="iiif-image-info"),
    path(PAGE, views.service, name="iiif-image-service"),
]
