"""Studies of many people: ERP measures, grand averages, and tests over people."""
