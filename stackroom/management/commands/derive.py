"""`stackroom derive`."""

from argparse import Namespace

from django.core.management.base import CommandParser
from django.db.models import Q

from adam.actions import derive_again
from adam.models import Derivation, DigitalObject
from libraries.actors import Actor
from stackroom.management import base
from stackroom.management.commands.explain import object_named
from stackroom.management.waiting import finishing, wait_option


class Command(base.Command):
    help = "By default, for objects that wait, have failed or lacked an extra. What staff supplied is left alone."

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("keys", nargs="*", metavar="RECORD/SEQ", help="only these objects")
        parser.add_argument("--all", action="store_true", help="every object")
        wait_option(parser)

    def run(self, given: Namespace) -> int:
        objects = DigitalObject.objects.filter(generated=False, binned=None).exclude(
            file=None, stream_link=""
        )
        if given.keys:
            named = map(object_named, given.keys)
            objects = DigitalObject.objects.filter(
                pk__in=[d.source_id if d.generated else d.pk for d in named]
            )
        elif not given.all:
            objects = objects.filter(
                ~Q(derivation=Derivation.DONE) | Q(remark__contains="Install stackroom[")
            )
        chosen, actor = list(objects.values_list("pk", flat=True)), Actor.operator()
        with finishing(wait=not given.no_wait) as queued:
            for pk in chosen:
                derive_again(actor, DigitalObject.objects.get(pk=pk))
                queued()
        failed = {d.key: d.remark for d in objects.filter(derivation=Derivation.FAILED)}
        for key, remark in failed.items():
            self.warn(f"object {key}: failed: {remark}")
        word, count = "queued" if given.no_wait else "derived", len(chosen) - len(failed)
        self.result({word: count, "failed": failed}, f"{count} {word}, {len(failed)} failed")
        return int(bool(failed))
