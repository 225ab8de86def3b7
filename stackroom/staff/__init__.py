"""The staff site: the Django admin, scoped to what each member of staff may do."""
