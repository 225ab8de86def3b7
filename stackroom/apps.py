"""Registers the site's own background job."""

from django.apps import AppConfig


class StackroomConfig(AppConfig):
    name = "stackroom"

    def ready(self) -> None:
        from libraries.jobs import KINDS, JobKind
        from stackroom.accounts import resets

        KINDS[resets.JOB] = JobKind(resets.send_link, resets.give_up, priority=-1)
