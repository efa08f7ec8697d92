"""What a stream holds and when its samples were taken, alike for LSL, BrainFlow and XDF."""
