"""Gives the demo's bar its patrons."""

from django import template

from stackroom.demo.contents import PATRONS, Patron

register = template.Library()


@register.simple_tag
def demo_patrons() -> tuple[Patron, ...]:
    return PATRONS
