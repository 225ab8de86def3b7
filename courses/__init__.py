"""Courses, their reading lists and their enrolments."""
