"""The Cohort panel, and the pictures of each method's paper."""
