"""Tells the apps below of our background jobs and of objects' text."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AdamConfig(AppConfig):
    name = "adam"
    verbose_name = _("Objects")

    def ready(self) -> None:
        from adam.ingest import deriving
        from adam.ocr import job, need
        from adam.texts import ObjectTexts
        from catalog.search.texts import SOURCES
        from libraries.jobs import KINDS, SLOW, JobKind

        KINDS[deriving.JOB] = JobKind(deriving.derive, deriving.give_up)
        KINDS[need.JOB] = JobKind(job.recognise, job.give_up, SLOW)
        SOURCES[:] = [ObjectTexts()]
