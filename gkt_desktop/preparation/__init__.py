"""From a recording to trials: find broken stretches, filter, cut, reject, and check the gates."""
