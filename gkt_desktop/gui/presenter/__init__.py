"""The examinee's screen. It runs in a process of its own, which is told no role."""
