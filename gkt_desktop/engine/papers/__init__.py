"""Redoing a paper on a cohort."""
