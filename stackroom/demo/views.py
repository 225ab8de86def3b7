"""Lets a visitor to the demo become one of its patrons."""

from django.conf import settings
from django.contrib import auth
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from adam.access.middleware import Exposes, exposes
from libraries.models import Account
from stackroom.demo.contents import PATRONS


@exposes(Exposes.NOTHING)
@require_POST
def try_as(request: HttpRequest) -> HttpResponseBase:
    if not settings.DEMO:
        raise Http404
    auth.logout(request)
    patrons = Account.objects.filter(username__in=[patron.id for patron in PATRONS], role="", is_active=True)
    if account := patrons.filter(username=request.POST.get("patron", "")).first():
        auth.login(request, account)
    target = request.POST.get("next", "")
    return redirect(target if target[:1] == "/" and url_has_allowed_host_and_scheme(target, None) else "/")
