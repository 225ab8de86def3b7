"""Makes Wagtail's database, its accounts, and a document in a collection that is restricted to a group."""

import sys
from pathlib import Path

import django
from django.core.files.base import ContentFile
from django.core.management import call_command


def fill(password: str, document: str) -> None:
    from django.contrib.auth.models import Group, User
    from wagtail.documents.models import Document
    from wagtail.models import Collection, CollectionViewRestriction

    call_command("migrate", verbosity=0)
    User.objects.create_superuser("admin", password=password)
    course = Group.objects.create(name="Course")
    User.objects.create_user("patron", password=password).groups.add(course)
    collection = Collection.get_first_root_node().add_child(name="Restricted")
    CollectionViewRestriction.objects.create(collection=collection, restriction_type="groups").groups.add(
        course
    )
    if document:
        file = ContentFile(Path(document).read_bytes(), Path(document).name)
        Document.objects.create(title="Reading", collection=collection, file=file).get_file_hash()


django.setup()
fill(*sys.argv[1:])
