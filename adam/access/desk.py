"""What staff do to loans and queues. The audit log names the object and never the patron."""

from django.db import transaction
from django.utils.translation import gettext as _

from adam.access.steps import release
from adam.models import Loan
from adam.models.lending import Place
from libraries import audit
from libraries.actors import Actor
from libraries.errors import Refused


@transaction.atomic
def end_loan(actor: Actor, loan: Loan) -> None:
    digital = loan.digital_object
    actor.require(Loan, digital.owner_id)
    if not release(Loan.objects.filter(pk=loan.pk)):
        raise Refused(_("The loan has ended already."))
    audit.log(actor, "object", digital.key, {"loan": "running"}, {"loan": "ended"}, digital.owner_id)


@transaction.atomic
def remove_place(actor: Actor, place: Place) -> None:
    digital = place.digital_object
    actor.require(Place, digital.owner_id)
    if not release(Place.objects.filter(pk=place.pk)):
        raise Refused(_("The patron is no longer in the queue."))
    audit.log(actor, "object", digital.key, {"place": "in the queue"}, {"place": "removed"}, digital.owner_id)
