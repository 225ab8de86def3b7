from datetime import timedelta

from django.utils import timezone

from adam.models import DigitalObject
from libraries.models import Account, AuditLine
from stackroom.staff.acting import page_of, url_of


def test_staff_sign_in_and_out(client, db):
    Account.objects.create_superuser("ada", password="correct horse")
    assert client.post("/admin/login/", {"username": "ADA", "password": "correct horse"}).url == "/admin/"
    assert client.get("/admin/").status_code == 200
    client.post("/admin/logout/")
    assert client.get("/admin/").status_code == 302


def test_failed_sign_ins_are_limited(client, db):
    Account.objects.create_superuser("ada", password="correct horse")
    tries = ["wrong"] * 5 + ["correct horse"]
    answers = [client.post("/admin/login/", {"username": "ada", "password": each}) for each in tries]
    assert [answer.status_code for answer in answers] == [200] * 5 + [429]


def test_an_empty_site_shows_first_steps_and_the_time_zone(client, administrator):
    text = client.get("/admin/").text
    assert "First steps" in text
    assert "America/Los_Angeles" in text


def test_the_dashboard_lists_what_expires_within_thirty_days(client, administrator, law, attach):
    today = timezone.localdate()
    made = {
        days: attach(law.record, f"{days}.txt", expiry=today + timedelta(days)) for days in (-1, 0, 30, 31)
    }
    context = client.get("/admin/").context
    assert [card["digital"] for card in context["expiring"]["cards"]] == [made[0], law.digital, made[30]]
    assert context["recent"]["cards"][0]["digital"] == made[31]
    assert not context["steps"]


def test_a_failed_derivation_is_shown_with_its_reason_and_retried(client, administrator, law):
    DigitalObject.objects.update(derivation="failed", remark="It is damaged.")
    assert "It is damaged." in client.get("/admin/").text
    answer = client.post(url_of(DigitalObject, "do", law.digital.pk, "derive"), {"from_dashboard": ""})
    assert answer.url == "/admin/"
    assert DigitalObject.objects.get().derivation == "pending"


def test_the_menu_offers_only_what_the_role_may_use(client, sign_in):
    sign_in("inventory")
    links = [link for _, group in client.get("/admin/").context["menu"] for link in group]
    assert {client.get(link.url).status_code for link in links} == {200}


def test_suggestions_ignore_case_and_accents(client, administrator, law):
    Account.objects.create_user("ez", name="Émile Zola")
    assert client.get("/admin/suggest/account/?term=emile").json() == {
        "results": [{"value": "ez", "label": "Émile Zola"}]
    }
    courses = client.get("/admin/suggest/course/?term=tort").json()["results"]
    assert [course["value"] for course in courses] == ["TORT 101", "TORT 101/1"]


def test_the_history_of_an_object_shows_old_and_new_values(client, administrator, law, save):
    save(page_of(law.digital), title="<b>New</b>")
    history = client.get(client.get(page_of(law.digital)).context["history_url"])
    assert [line.action for line in history.context["cl"].result_list] == ["changed", "added"]
    assert '<del dir="auto">tort record</del>' in history.text
    assert '<ins dir="auto">&lt;b&gt;New&lt;/b&gt;</ins>' in history.text


def test_the_audit_log_cannot_be_changed(client, administrator, law):
    line = AuditLine.objects.first()
    client.post(url_of(AuditLine), {"action": "delete_selected", "_selected_action": line.pk, "post": "yes"})
    assert client.post(f"{url_of(AuditLine)}{line.pk}/delete/").status_code == 404
    assert AuditLine.objects.filter(pk=line.pk).exists()


def test_saving_any_form_untouched_changes_nothing(administrator, law, save):
    logged = AuditLine.objects.count()
    rows = (
        law.record,
        law.digital,
        law.rights,
        law.patron,
        law.course,
        law.period,
        law.library,
        administrator,
    )
    for row in (*rows, law.library.parent):
        assert save(page_of(row)).status_code == 302, row
    assert AuditLine.objects.count() == logged
