"""Resumable uploads, by the tus protocol."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
