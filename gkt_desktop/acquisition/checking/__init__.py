"""The check of a set-up: one minute that measures it, before an examinee is seated."""
