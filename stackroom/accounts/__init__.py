"""Signing in and out, passwords, the account page and the first administrator."""
