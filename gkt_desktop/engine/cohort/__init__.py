"""Methods measured and trained on people whose truth is known."""
