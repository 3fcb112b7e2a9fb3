"""Alerts as people and other programs read them: a table, CAP and JMA XML."""
