"""The Guilty Knowledge Test: its analysis, second opinions and questions."""
