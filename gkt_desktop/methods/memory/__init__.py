"""Old and new items through recurrence measures in a sliding window (Talebi and Nasrabadi)."""
