"""Runs the steps for one examinee or a cohort."""
