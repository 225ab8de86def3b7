"""Registers the site's own background jobs."""

from django.apps import AppConfig


class StackroomConfig(AppConfig):
    name = "stackroom"

    def ready(self) -> None:
        from adam.access import hold_mail, queue
        from libraries.jobs import KINDS, JobKind
        from stackroom.accounts import resets

        KINDS[resets.JOB] = JobKind(resets.send_link, resets.give_up, priority=-1)
        KINDS[queue.HOLD_MAIL] = JobKind(hold_mail.send, hold_mail.give_up, priority=-1)
