"""The routes of the Image API."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
