"""ERP measures and the analysis of groups, as figures, tables and sentences."""
