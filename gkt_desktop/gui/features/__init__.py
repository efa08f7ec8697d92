"""The Features panel: each recurrence feature, compared between the roles."""
