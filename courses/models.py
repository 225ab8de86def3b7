"""Course numbers, their sections, periods, reading lists and enrolments."""

from datetime import date

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from catalog.models import Record
from libraries.models import Account, Library

COMMON = 0  # the sequence of the course whose readings every section shares
LAST_SEQUENCE = 9999
MOST_PERIODS = 7


class CourseNumber(models.Model):
    """A number is held by one library, and stays held when its courses are gone: rights may still name it."""

    code = models.CharField(_("course number"), max_length=20, unique=True)
    key = models.TextField(editable=False, db_index=True)
    library = models.ForeignKey(
        Library,
        models.PROTECT,
        null=True,  # on a site that has no libraries yet
        blank=True,
        related_name="course_numbers",
        verbose_name=_("administrative library"),
    )
    last_sequence = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["key", "code"]
        verbose_name = _("course number")
        verbose_name_plural = _("course numbers")
        constraints = [models.CheckConstraint(condition=~Q(code=""), name="course_number_not_blank")]

    def __str__(self) -> str:
        return self.code


class Period(models.Model):
    name = models.CharField(_("name"), max_length=100)
    key = models.TextField(unique=True, editable=False)

    class Meta:
        ordering = ["key"]
        verbose_name = _("period")
        verbose_name_plural = _("periods")

    def __str__(self) -> str:
        return self.name


class Course(models.Model):
    """One section of a course number or, with sequence 0, what its sections have in common."""

    number = models.ForeignKey(
        CourseNumber, models.PROTECT, related_name="courses", db_index=False, verbose_name=_("number")
    )
    sequence = models.PositiveIntegerField(
        _("sequence"), blank=True, validators=[MaxValueValidator(LAST_SEQUENCE)]
    )
    alpha = models.CharField(_("alphabet"), max_length=1, default="L")
    name = models.CharField(_("name"), max_length=500)
    instructor = models.CharField(_("instructor"), max_length=500, blank=True)
    department = models.CharField(_("department"), max_length=500)
    unit = models.CharField(_("unit"), max_length=500, blank=True)
    date_from = models.DateField(_("first day"), null=True, blank=True)
    date_to = models.DateField(_("last day"), null=True, blank=True)
    periods = models.ManyToManyField(Period, blank=True, related_name="courses", verbose_name=_("periods"))
    students = models.PositiveIntegerField(_("number of students"), null=True, blank=True)
    weekly_hours = models.CharField(_("weekly hours"), max_length=20, blank=True)
    note = models.TextField(_("note"), blank=True)

    name_key = models.TextField(editable=False, db_index=True)
    instructor_key = models.TextField(editable=False, db_index=True)
    department_key = models.TextField(editable=False, db_index=True)
    unit_key = models.TextField(editable=False, db_index=True)

    # When it was given its present term. Enrolments made before then do not last for its sake.
    scheduled = models.DateTimeField(default=timezone.now, editable=False)
    updated = models.DateTimeField(_("updated"), default=timezone.now, editable=False)

    class Meta:
        ordering = ["number__key", "number__code", "sequence"]
        verbose_name = _("course")
        verbose_name_plural = _("courses")
        constraints = [
            models.UniqueConstraint(fields=["number", "sequence"], name="one_course"),
            models.CheckConstraint(condition=~Q(name="") & ~Q(department=""), name="course_named"),
            models.CheckConstraint(
                condition=Q(sequence=COMMON, instructor="", date_from__isnull=True, date_to__isnull=True)
                | (
                    Q(sequence__gt=COMMON, date_from__isnull=False, date_to__isnull=False) & ~Q(instructor="")
                ),
                name="course_common_or_individual",
            ),
            models.CheckConstraint(condition=Q(date_from__lte=F("date_to")), name="course_dates_in_order"),
        ]

    def __str__(self) -> str:
        return f"{self.code} ({self.name})"

    @property
    def is_common(self) -> bool:
        return self.sequence == COMMON

    @property
    def code(self) -> str:
        """The value by which an object's course condition names it."""
        return f"{self.number.code}/{self.sequence}" if self.sequence else self.number.code

    def is_active(self, day: date) -> bool:
        return bool(self.date_from and self.date_to and self.date_from <= day <= self.date_to)


class Reading(models.Model):
    """An entry of a reading list. Those of a common course show under every section."""

    course = models.ForeignKey(
        Course, models.CASCADE, related_name="readings", db_index=False, verbose_name=_("course")
    )
    record = models.ForeignKey(Record, models.PROTECT, related_name="readings", verbose_name=_("record"))
    position = models.PositiveIntegerField(_("position"), default=0)
    heading = models.CharField(_("heading"), max_length=200, blank=True, help_text=_("For example Week 1."))
    required = models.BooleanField(_("required"), default=True)
    note_1 = models.TextField(_("note 1"), blank=True)
    note_2 = models.TextField(_("note 2"), blank=True)
    note_3 = models.TextField(_("note 3"), blank=True)
    note_4 = models.TextField(_("note 4"), blank=True)

    class Meta:
        ordering = ["position", "id"]
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        constraints = [models.UniqueConstraint(fields=["course", "record"], name="one_reading")]

    def __str__(self) -> str:
        return f"{self.course.code}: {self.record_id}"


class Enrolment(models.Model):
    """A patron's place in one section or, with none named, in whichever sections of the number are active."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="enrolments", verbose_name=_("patron"))
    number = models.ForeignKey(
        CourseNumber, models.PROTECT, related_name="enrolments", verbose_name=_("course")
    )
    section = models.ForeignKey(
        Course,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="enrolments",
        verbose_name=_("section"),
        help_text=_("Leave blank for any section."),
    )
    renewed = models.DateTimeField(
        null=True, editable=False
    )  # when made or last loaded; none if loaded as ended
    ends = models.DateField(_("last day"), null=True, editable=False)  # none: it has no section to end with

    class Meta:
        verbose_name = _("enrolment")
        verbose_name_plural = _("enrolments")
        constraints = [
            models.UniqueConstraint(
                fields=["account", "number"], condition=Q(section=None), name="one_enrolment_in_number"
            ),
            models.UniqueConstraint(
                fields=["account", "section"], condition=~Q(section=None), name="one_enrolment_in_section"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.account.username} {(self.section or self.number).code}"

    def has_ended(self, day: date) -> bool:
        return self.ends is None or self.ends < day
