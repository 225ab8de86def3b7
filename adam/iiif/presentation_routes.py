"""The routes of the Presentation and Content Search APIs."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
