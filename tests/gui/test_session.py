def test_trials_are_prepared_without_being_asked_for(opened, simulated):
    stimuli = [event for event in simulated[0].events if event.kind == "stimulus"]
    assert len(opened.analysis.trials) == len(stimuli)
    assert opened.analysis.result is None
