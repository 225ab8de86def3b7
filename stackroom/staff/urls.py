"""The routes of the staff site."""

from django.urls import path

from stackroom.staff.site import site

urlpatterns = [path("", site.urls)]
